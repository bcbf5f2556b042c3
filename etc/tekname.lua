-- Wireshark dissector for tekname, as tekname-protocol(7) describes it.
-- Copy it to ~/.local/lib/wireshark/plugins/, or: tshark -X lua_script:tekname.lua

local tekname = Proto("tekname", "tekname host name server")

local VERSION, ENVELOPE_VERSION, KIND_V3 = 3, 0x8001, 1
local NAME_SIZE, MAX_ALIASES, NONCE_SIZE, TAG_SIZE = 32, 7, 16, 32
local AT_ADDR, AT_HOST, AT_ID, AT_FROM, AT_NETS, MAX_SIZE = 4, 8, 264, 268, 272, 1296
local AT_NONCE, AT_BODY = 4, 20
local ANSWER, GETNAME, GETADDR = 1, 2, 3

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
tekname.fields = fields

local malformed = ProtoExpert.new("tekname.malformed", "Malformed datagram",
    expert.group.MALFORMED, expert.severity.ERROR)
tekname.experts = { malformed }

-- Each of the functions below returns the text for the Info column.

local function refuse(tree, why)
    tree:add_proto_expert_info(malformed, why)
    return "malformed: " .. why
end

-- Returns the names, or nil if one of them lacks its NUL.
local function add_names(bytes, tree)
    local names = {}
    for i = 0, MAX_ALIASES do
        local range = bytes(AT_HOST + i * NAME_SIZE, NAME_SIZE)
        local name = range:raw():match("^([^%z]*)%z")
        if not name then return nil end
        if name ~= "" and #names == i then
            names[i + 1] = name:gsub("[^!-~]", function(c) return ("\\x%02x"):format(c:byte()) end)
            tree:add(i == 0 and fields.host or fields.alias, range, names[i + 1])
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
    if bytes:len() < AT_FROM or bytes:len() > MAX_SIZE then return refuse(tree, "wrong size") end
    tree:add(fields.version, bytes(0, 2))
    if bytes(0, 2):uint() ~= VERSION then return refuse(tree, "wrong version") end

    local type, addr = bytes(2, 2):uint(), tostring(bytes(AT_ADDR, 4):ipv4())
    tree:add(fields.type, bytes(2, 2))
    tree:add(fields.addr, bytes(AT_ADDR, 4))
    local names = add_names(bytes, tree)
    if not names then return refuse(tree, "unterminated name") end
    tree:add(fields.id, bytes(AT_ID, 4))

    if type == GETNAME then return dissect_request(bytes, tree, "Who is " .. names .. ",") end
    if type == GETADDR then return dissect_request(bytes, tree, "Who is " .. addr .. ",") end
    if type ~= ANSWER then return refuse(tree, "not a type for the network") end
    return (bytes(AT_ID, 4):uint() == 0 and "Announce " or "Answer ") .. addr .. " " .. names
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

function tekname.dissector(bytes, packet, root)
    local signed = bytes:len() >= 2 and bytes(0, 2):uint() == ENVELOPE_VERSION
    packet.cols.protocol = "TEKNAME"
    packet.cols.info = (signed and dissect_envelope or dissect_message)(bytes,
        root:add(tekname, bytes()))
end

DissectorTable.get("udp.port"):add(515, tekname)
DissectorTable.get("udp.port"):add(1163, tekname)
