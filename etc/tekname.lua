-- Wireshark dissector for tekname, as tekname-protocol(7) describes it.
-- Copy it to ~/.local/lib/wireshark/plugins/, or: tshark -X lua_script:tekname.lua

local tekname = Proto("tekname", "tekname host name server")

local VERSION, ENVELOPE_VERSION, KIND_V3 = 3, 0x8001, 1
local NAME_SIZE, MAX_ALIASES, NONCE_SIZE, TAG_SIZE = 32, 7, 16, 32
local AT_ADDR, AT_HOST, AT_ID, AT_FROM, AT_NETS, MAX_SIZE = 4, 8, 264, 268, 272, 1296
local AT_NONCE, AT_BODY = 4, 20
local ANSWER, GETNAME, GETADDR = 1, 2, 3

local TAGGED_VERSION, SIGNED_TAGGED_VERSION, TAGGED_MAX_SIZE, HEADER_SIZE = 4, 0x8004, 1232, 4
local ADDR_SIZE, MAPPED_PREFIX = 16, ("\0"):rep(10) .. "\255\255"
local CARD, PAGE, REQUEST, UPDATE, SYNC, PROBE, ECHO, HELLO = 1, 2, 3, 5, 6, 7, 8, 9

local messages = { "Card", "Page", "Request", "Answer", "Update", "Sync", "Probe", "Echo", "Hello" }
local states = { [0] = "up", "left", "silent" }
local doubts = {
    [0] = "none", "lines to come", "records differ", "no broadcasts", "starting", "too much",
    "older host",
}
local types = {
    [0] = "ERROR", "ANSWER", "GETNAME", "GETADDR", "STATUS", "DELNAME", "DELADDR",
}

local fields = {
    version = ProtoField.uint16("tekname.version", "Version"),
    type = ProtoField.uint16("tekname.type", "Type", base.DEC, types),
    addr = ProtoField.ipv4("tekname.addr", "Address"),
    host = ProtoField.string("tekname.host", "Name"),
    alias = ProtoField.string("tekname.alias", "Alias"),
    id = ProtoField.uint32("tekname.id", "Request id", base.HEX),
    from = ProtoField.ipv4("tekname.from", "Asker"),
    net = ProtoField.ipv4("tekname.net", "Network visited"),
    envelope = ProtoField.uint16("tekname.envelope", "Envelope version", base.HEX),
    kind = ProtoField.uint16("tekname.kind", "Kind", base.DEC, { [KIND_V3] = "version-3 message" }),
    nonce = ProtoField.bytes("tekname.nonce", "Nonce"),
    tag = ProtoField.bytes("tekname.tag", "Tag (not verified)"),
}

local function define(kind, name, label, ...)
    fields[name] = ProtoField[kind]("tekname." .. name, label, ...)
end

-- Of version 4. An address that is not IPv4 goes to the field whose name ends in 6.
-- People's filters use the names, so they never change.
define("uint16", "message", "Message", base.DEC, messages)
define("uint16", "field", "Field")
define("ipv6", "addr6", "Address")
define("ipv6", "from6", "Asker")
define("uint64", "sender", "Sender id", base.HEX)
define("ipv4", "source", "Source")
define("ipv6", "source6", "Source")
define("bool", "has_ipv4", "Has IPv4", 8, nil, 1)
define("uint64", "held", "Held for (ms)")
define("bool", "yields", "Yields it", 8, nil, 1)
define("string", "tenure", "Name")
define("uint64", "clock", "Clock (ms)")
define("uint64", "serial", "Serial")
define("bool", "calling", "Solicits cards", 8, nil, 1)
define("bool", "leaving", "Leaving", 8, nil, 2)
define("bool", "partial", "Has more entries", 8, nil, 4)
define("uint64", "digest", "View of the cards held", base.HEX)
define("uint32", "cards", "Cards held")
define("uint32", "watched", "Watched for (ms)")
define("ipv4", "stranger", "Version-3 host")
define("ipv6", "stranger6", "Version-3 host")
define("uint64", "list", "Checksum of the list", base.HEX)
define("uint32", "words", "Words in the list")
define("uint64", "challenge", "Challenge", base.HEX)
define("uint64", "echo", "Echo", base.HEX)
define("uint64", "want", "Checksum of a list wanted", base.HEX)
define("uint32", "page", "Page number")
define("uint32", "word", "Word", base.HEX)
define("bool", "forwarded", "Forwarded", 8, nil, 1)
define("bool", "hearsay", "From a hosts file", 8, nil, 2)
define("uint32", "visited", "Network visited", base.HEX)
define("uint64", "segment", "Segment", base.HEX)
define("uint32", "ticket", "Ticket")
define("uint64", "hub", "Hub's id", base.HEX)
define("uint32", "hub_ticket", "Hub's ticket")
define("uint64", "site", "Site's hash", base.HEX)
define("bool", "indirect", "Is a guest", 8, nil, 1)
define("bool", "wants_echo", "Wants an echo", 8, nil, 2)
define("uint64", "node", "Node's id", base.HEX)
define("uint8", "state", "State", base.DEC, states)
define("uint64", "down", "Down since (ms)")
define("uint32", "bucket", "Bucket's hash", base.HEX)
define("uint64", "mask", "Buckets", base.HEX)
define("uint64", "first", "First id", base.HEX)
define("uint64", "last", "Last id", base.HEX)
define("uint64", "record_version", "Record's version", base.HEX)
define("uint64", "wanted", "Id of a record wanted", base.HEX)
define("uint32", "offset", "Offset in the list")
define("bytes", "piece", "Piece of the list")
define("uint64", "settled", "Newest address held for (ms)")
define("bool", "forwards", "Forwards", 8, nil, 1)
define("bool", "serves_ipv4", "Has IPv4", 8, nil, 2)
define("uint64", "since", "Held since (ms)")
define("bool", "secondary", "Secondary", 8, nil, 1)
define("bool", "preferred", "Preferred", 8, nil, 2)
define("bool", "in_dns", "In DNS under the full name", 8, nil, 4)
define("string", "full_name", "Full name")
define("uint64", "domain", "Checksum of the domain", base.HEX)
define("bool", "untold_names", "Its record has more names", 8, nil, 2)
define("bool", "more_names", "More names follow its lines", 8, nil, 8)
define("bool", "wildcard", "Has a wildcard", 8, nil, 2)
define("ipv4", "floating", "Floating address")
define("ipv6", "floating6", "Floating address")
define("uint8", "attachment", "Attachment")
define("uint8", "prefix_length", "Prefix length")
define("uint8", "doubt", "Doubt", base.DEC, doubts, 0x7f)
define("bool", "peering", "Of peers", 8, nil, 0x80)
define("uint64", "record_digest", "Record's digest", base.HEX)
define("uint64", "sequence", "Sequence number", base.HEX)
define("bool", "reply", "Is a reply", 8, nil, 1)
define("uint32", "size", "Bytes in the list")
tekname.fields = fields

local malformed = ProtoExpert.new("tekname.malformed", "Malformed datagram",
    expert.group.MALFORMED, expert.severity.ERROR)
tekname.experts = { malformed }

local function printable(text)
    return (text:gsub("[^!-~]", function(c) return ("\\x%02x"):format(c:byte()) end))
end

-- This and each dissect_ function return the text for the Info column.
local function refuse(tree, why)
    tree:add_proto_expert_info(malformed, why)
    return "malformed: " .. why
end

-- Returns the name and up to so many aliases, or nil if the name lacks its NUL.
local function add_names(bytes, tree, aliases)
    local names = {}
    for i = 0, aliases do
        local range = bytes(AT_HOST + i * NAME_SIZE, NAME_SIZE)
        local name = range:raw():match("^([^%z]*)%z")
        if name == "" then break end
        if name then
            table.insert(names, printable(name))
            tree:add(i == 0 and fields.host or fields.alias, range, names[#names])
        elseif i == 0 then
            return nil
        end
    end
    return table.concat(names, " ")
end

local function dissect_request(bytes, tree, summary)
    if bytes:len() < AT_NETS or bytes:len() % 4 ~= 0 then return refuse(tree, "wrong size") end
    tree:add(fields.from, bytes(AT_FROM, 4))
    for at = AT_NETS, bytes:len() - 4, 4 do
        if bytes(at, 4):uint() == 0 then break end
        tree:add(fields.net, bytes(at, 4))
    end
    return summary .. " for " .. tostring(bytes(AT_FROM, 4):ipv4())
end

local function dissect_message(bytes, tree)
    if bytes:len() < AT_ID or bytes:len() > MAX_SIZE then return refuse(tree, "wrong size") end
    tree:add(fields.version, bytes(0, 2))
    if bytes(0, 2):uint() ~= VERSION then return refuse(tree, "wrong version") end

    local type, addr = bytes(2, 2):uint(), tostring(bytes(AT_ADDR, 4):ipv4())
    tree:add(fields.type, bytes(2, 2))
    -- A station may leave the fields that the type does not use uninitialised.
    if type ~= GETNAME then tree:add(fields.addr, bytes(AT_ADDR, 4)) end
    local names = type == GETADDR or add_names(bytes, tree, type == GETNAME and 0 or MAX_ALIASES)
    if not names then return refuse(tree, "unterminated name") end
    local id = bytes:len() >= AT_FROM and bytes(AT_ID, 4)
    if id then tree:add(fields.id, id) end

    if type == GETNAME then return dissect_request(bytes, tree, "Who is " .. names .. ",") end
    if type == GETADDR then return dissect_request(bytes, tree, "Who is " .. addr .. ",") end
    if type ~= ANSWER then return refuse(tree, "not a type for the network") end
    return (id and id:uint() ~= 0 and "Answer " or "Announce ") .. addr .. " " .. names
end

local function dissect_envelope(bytes, tree)
    local body_size = bytes:len() - AT_BODY - TAG_SIZE
    if body_size <= 0 then return refuse(tree, "wrong size") end
    tree:add(fields.envelope, bytes(0, 2))
    tree:add(fields.kind, bytes(2, 2))
    tree:add(fields.nonce, bytes(AT_NONCE, NONCE_SIZE))

    local summary = "Unknown kind"
    if bytes(2, 2):uint() == KIND_V3 then
        summary = dissect_message(bytes(AT_BODY, body_size):tvb(), tree)
    end
    tree:add(fields.tag, bytes(AT_BODY + body_size, TAG_SIZE))
    return summary .. " (signed)"
end

-- Version 4. A reader goes through a message or one of its fields, and adds each part to a tree.

local Reader = {}
Reader.__index = Reader
local TOO_SHORT = {}

function Reader:take(size)
    if size > self.left then error(TOO_SHORT) end
    self.at, self.left = self.at + size, self.left - size
    return self.bytes(self.at - size, size)
end

function Reader:add(name, size)
    local range = self:take(size)
    self.tree:add(fields[name], range)
    return range
end

function Reader:add_all(name, size)
    while self.left > 0 do self:add(name, size) end
end

-- Returns the range of the byte.
function Reader:add_flags(...)
    local range = self:take(1)
    for _, name in ipairs({ ... }) do self.tree:add(fields[name], range) end
    return range
end

-- Returns its text, or nil for no address.
function Reader:add_addr(name)
    local range = self:take(ADDR_SIZE)
    if not range:raw():find("[^%z]") then return nil end
    if range:raw():sub(1, #MAPPED_PREFIX) == MAPPED_PREFIX then
        range = range:range(#MAPPED_PREFIX)
        self.tree:add(fields[name], range)
        return tostring(range:ipv4())
    end
    self.tree:add(fields[name .. "6"], range)
    return tostring(range:ipv6())
end

function Reader:add_name(name)
    local length = self:take(1):uint()
    if length == 0 then error(TOO_SHORT) end
    local range = self:take(length)
    self.tree:add(fields[name], range, printable(range:raw()))
    return printable(range:raw())
end

local function read_list_name(field)
    field:add("list", 8)
    field:add("words", 4)
end

local function read_range(field)
    field:add("mask", 8)
    field:add("first", 8)
    field:add("last", 8)
end

local domain_layout = { "Domain", function(field) field:add("domain", 8) end }

local read_fields

-- A record's body is fields again, with tags of their own.
local body_layouts = {
    [30] = domain_layout,
    [32] = { "Traits", function(field)
        field:add_flags("forwards", "serves_ipv4", "partial", "more_names")
    end },
    [33] = { "Name", function(field, said)
        field:add("since", 6)
        field:add_flags("yields", "wildcard")
        local name = field:add_name(said.name and "alias" or "host")
        said.name = said.name or name
        while field.left >= ADDR_SIZE do field:add_addr("floating") end
    end },
    [34] = { "Address", function(field)
        field:add_flags("secondary", "preferred", "in_dns")
        field:add("attachment", 1)
        field:add("prefix_length", 1)
        field:add_addr("addr")
        while field.left > 0 do field:add_name("alias") end
    end },
    [35] = { "Attachments", function(field)
        while field.left > 0 do
            field:add("segment", 8)
            field:add_flags("doubt", "peering")
        end
    end },
    [36] = { "Shared lines", function(field)
        field:add("list", 8)
        field:add("size", 4)
    end },
    [37] = { "Full name", function(field)
        if field.left == 0 then return end
        local range = field:take(field.left)
        field.tree:add(fields.full_name, range, printable(range:raw()))
    end },
}

local function read_record(field, said)
    local body = {}
    field:add("node", 8)
    field:add("serial", 6)
    local state = field:add("state", 1):uint()
    field:add("clock", 6)
    field:add("down", 6)
    read_fields(field, body_layouts, body)
    table.insert(said.parts,
        (body.name or "no name") .. (state == 0 and "" or " (" .. (states[state] or "silent") .. ")"))
end

-- By tag: a title, and a function that reads the field and notes in `said` what the summary needs.
local layouts = {
    { "Sender", function(field)
        field:add("sender", 8)
        field:add_addr("source")
        field:add_flags("has_ipv4", "untold_names")
    end },
    { "Tenure", function(field)
        field:add("held", 6)
        field:add_flags("yields")
        field:add_name("tenure")
    end },
    { "Entry", function(field, said)
        local words = {}
        words[1] = field:add_addr("addr")
        for i = 0, MAX_ALIASES do
            if field.left == 0 then break end
            words[#words + 1] = field:add_name(i == 0 and "host" or "alias")
        end
        table.insert(said.entries, table.concat(words, " "))
    end },
    { "State", function(field, said)
        field:add("clock", 6)
        field:add("serial", 6)
        local flags = field:add_flags("calling", "leaving", "partial")
        said.solicits, said.leaving = flags:bitfield(7) == 1, flags:bitfield(6) == 1
        field:add("digest", 8)
        field:add("cards", 4)
        field:add("watched", 4)
    end },
    { "Version-3 host", function(field) field:add_addr("stranger") end },
    { "Lines", read_list_name },
    { "Beyond", read_list_name },
    { "Challenge", function(field) field:add("challenge", 8) end },
    { "Echoes", function(field) field:add_all("echo", 8) end },
    { "Wants", function(field) field:add_all("want", 8) end },
    { "Page", function(field, said)
        local list = field:add("list", 8):uint64():tohex()
        said.page = field:add("page", 4):uint() .. " of list " .. list
        field:add_all("word", 4)
    end },
    { "Exchange", function(field)
        field:add("id", 4)
        field:add("nonce", NONCE_SIZE)
        field:add_flags("forwarded", "hearsay")
    end },
    { "Asker", function(field, said)
        said.asker = field:add_addr("from")
        field:add_all("visited", 4)
    end },
    { "Membership", function(field)
        field:add("segment", 8)
        field:add("ticket", 4)
        field:add("hub", 8)
        field:add("hub_ticket", 4)
        field:add("site", 8)
        field:add_flags("indirect", "wants_echo")
    end },
    { "Stamp", function(field)
        field:add("clock", 6)
        field:add("challenge", 8)
        field:add("echo", 8)
    end },
    { "Record", read_record },
    { "Buckets", function(field, said)
        field:add_all("bucket", 4)
        said.question = "compare"
    end },
    { "Range", function(field, said)
        read_range(field)
        while field.left > 0 do
            field:add("node", 8)
            field:add("record_version", 8)
        end
        said.question = "pull"
    end },
    { "Progress", function(field, said)
        read_range(field)
        field:add("site", 8)
        field:add_all("wanted", 8)
        table.insert(said.parts, "progress")
    end },
    { "Piece", function(field, said)
        local list = field:add("list", 8):uint64():tohex()
        local place = "list " .. list .. " from " .. field:add("offset", 4):uint()
        if field.left > 0 then field:add("piece", field.left) end
        said.question = "fetch " .. place
        table.insert(said.parts, place)
    end },
    { "Probe", function(field, said)
        local node = field:add("node", 8):uint64():tohex()
        said.probed = node .. " at " .. (field:add_addr("addr") or "::")
        field:add("challenge", 8)
        field:add("serial", 6)
        field:add("clock", 6)
        field:add("settled", 6)
        field:add("record_digest", 8)
    end },
    { "Hello", function(field)
        field:add("challenge", 8)
        field:add("echo", 8)
        field:add("sequence", 8)
        field:add_flags("reply")
    end },
    { "Nameless", function(field, said)
        field:add("node", 8)
        field:add_all("echo", 8)
        said.nameless = true
    end },
    [30] = domain_layout,
}

local TENURE, ENTRY, LONG_TENURE, LONG_ENTRY = 2, 3, 28, 29
layouts[LONG_TENURE] = { "Long tenure", layouts[TENURE][2] }
layouts[LONG_ENTRY] = { "Long entry", function(field, said)
    table.remove(said.entries) -- it replaces the one before
    layouts[ENTRY][2](field, said)
end }

function read_fields(message, known, said)
    while message.left > 0 do
        local header = message:take(HEADER_SIZE)
        local tag, size, at = header:range(0, 2):uint(), header:range(2, 2):uint(), message.at
        if size > 0 then message:take(size) end

        local layout = known[tag] or { "Unknown field " .. tag, function() end }
        local tree = message.tree:add(fields.field, message.bytes(at - HEADER_SIZE, HEADER_SIZE + size),
            tag):set_text(layout[1])
        layout[2](setmetatable({ bytes = message.bytes, at = at, left = size, tree = tree }, Reader),
            said)
    end
end

local function summarise(kind, said, tree)
    local entries = table.concat(said.entries, ", ")
    if not messages[kind] then return "Unknown kind" end
    if kind == PAGE then return said.page and "Page " .. said.page or refuse(tree, "no page") end
    if kind == UPDATE then
        return #said.parts > 0 and "Update " .. table.concat(said.parts, ", ") or "Empty update"
    end
    if kind == SYNC then
        return said.question and "Sync, " .. said.question or refuse(tree, "no question")
    end
    if kind == PROBE or kind == ECHO then
        return said.probed and messages[kind] .. " " .. said.probed or refuse(tree, "no probe")
    end
    if kind == HELLO then return "Hello" end
    if said.nameless then return "Nameless card" end
    if entries == "" then return refuse(tree, "no entry") end
    if kind == REQUEST then return "Who is " .. entries .. ", for " .. (said.asker or "its sender") end
    if kind ~= CARD then return "Answer " .. entries end
    return (said.leaving and "Goodbye " or said.solicits and "Soliciting card " or "Card ") .. entries
end

local function dissect_tagged(bytes, tree)
    local signed = bytes(0, 2):uint() == SIGNED_TAGGED_VERSION
    local size = bytes:len() - (signed and TAG_SIZE or 0)
    if size < HEADER_SIZE or bytes:len() > TAGGED_MAX_SIZE then return refuse(tree, "wrong size") end

    local message = setmetatable({ bytes = bytes, at = 0, left = size, tree = tree }, Reader)
    local said = { entries = {}, parts = {} }
    message:add("version", 2)
    local kind = message:add("message", 2):uint()
    local whole, fault = pcall(read_fields, message, layouts, said)
    if fault == TOO_SHORT then return refuse(tree, "a field is cut short") end
    assert(whole, fault)

    if signed then tree:add(fields.tag, bytes(size, TAG_SIZE)) end
    return summarise(kind, said, tree) .. (signed and " (signed)" or "")
end

local by_version = {
    [ENVELOPE_VERSION] = dissect_envelope,
    [TAGGED_VERSION] = dissect_tagged,
    [SIGNED_TAGGED_VERSION] = dissect_tagged,
}

function tekname.dissector(bytes, packet, root)
    local dissect = bytes:len() >= 2 and by_version[bytes(0, 2):uint()] or dissect_message
    packet.cols.protocol = "TEKNAME"
    packet.cols.info = dissect(bytes, root:add(tekname, bytes()))
end

DissectorTable.get("udp.port"):add(515, tekname)
DissectorTable.get("udp.port"):add(1163, tekname)
