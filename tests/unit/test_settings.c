/* tekname.conf. */
#include <string.h>

#include "proto/config/settings.h"
#include "tests/support/cmocka_all.h"

static struct settings parsed(const char *file)
{
    struct settings settings;
    struct complaint why;

    settings_init(&settings);
    assert_true(settings_parse(&settings, text_span(file), &why));
    return settings;
}

static void empty_file_gives_the_defaults(void **state)
{
    const struct settings settings = parsed("");

    (void)state;
    assert_string_equal(settings.socket, "/run/tekname/socket");
    assert_string_equal(settings.hosts, "/etc/hosts");
    assert_int_equal(settings.tries, 3);
    assert_int_equal(settings.timeout_ms, 3000);
    assert_int_equal(settings.nss_wait_ms, 300);
    assert_int_equal(settings.ipv6, IPV6_AUTO);
    assert_int_equal(settings.mdns, MDNS_NO);
    assert_string_equal(settings.dns_zone, "lan.internal");
}

static void every_key_sets_its_value_however_the_file_was_saved(void **state)
{
    const struct settings settings = parsed("\xef\xbb\xbf"
                                            "socket=/tmp/a#b\r\n"
                                            "# caf\xe9\r\n"
                                            "\r\n"
                                            " \tTries\t=  5  # comment\r\n"
                                            "timeout = \"0.25\"\r\n"
                                            "port = '1163' # comment\r\n"
                                            "hostname = lab.example.org\r\n"
                                            "hosts = \" a # b \"\r\n"
                                            "interface = eth*\r\n"
                                            "interface = wl*\r\n"
                                            "ignore-interface = eth9\r\n"
                                            "no-forward = Yes\r\n"
                                            "no-share-hosts = off\r\n"
                                            "alias = git\r\n"
                                            "alias = GIT\r\n"
                                            "alias = wiki\r\n"
                                            "no-aliases = yes\r\n"
                                            "protocol = 1989\r\n"
                                            "ipv6 = no\r\n"
                                            "ask-dns = yes\r\n"
                                            "dns-zone = .Home.Arpa.\r\n"
                                            "nss-wait = 0\r\n"
                                            "user = daemon\r\n"
                                            "key-file = /k");

    (void)state;
    assert_string_equal(settings.socket, "/tmp/a#b");
    assert_int_equal(settings.tries, 5);
    assert_int_equal(settings.timeout_ms, 250);
    assert_int_equal(settings.port, 1163);
    assert_string_equal(settings.hostname, "lab.example.org");
    assert_string_equal(settings.hosts, " a # b ");
    assert_int_equal(settings.interfaces.count, 2);
    assert_string_equal(settings.interfaces.patterns[1], "wl*");
    assert_string_equal(settings.ignored_interfaces.patterns[0], "eth9");
    assert_true(settings.no_forward);
    assert_false(settings.no_share_hosts);
    assert_int_equal(settings.nss_wait_ms, 0);
    assert_string_equal(settings.user, "daemon");
    assert_string_equal(settings.key_file, "/k");
    assert_int_equal(settings.aliases.count, 2);
    assert_string_equal(settings.aliases.items[1].name, "wiki");
    assert_true(settings.no_aliases && settings.protocol_1989 && settings.ask_dns);
    assert_int_equal(settings.ipv6, IPV6_NO);
    assert_string_equal(settings.dns_zone, "home.arpa");
}

static void each_way_of_typing_a_value_means_the_same(void **state)
{
    static const char *const cases[][3] = {
        {"timeout = .5", "timeout", "500ms"},
        {"timeout = 2.", "timeout", "2000ms"},
        {"timeout = 1.0019", "timeout", "1001ms"},
        {"timeout = 4s", "timeout", "4000ms"},
        {"timeout = 250 ms", "timeout", "250ms"},
        {"timeout = 1.5 Seconds", "timeout", "1500ms"},
        {"nss-wait = 200ms", "nss-wait", "200ms"},
        {"nss_wait = 0.2s", "nss-wait", "200ms"},
        {"no_forward = yes", "no-forward", "yes"},
        {"no_forward", "no-forward", "yes"},
        {"no-forward # or = no", "no-forward", "yes"},
        {"--no-forward", "no-forward", "yes"},
        {"\u00a0tries\u00a0=\u00a05\u00a0# note", "tries", "5"},
        {"hosts = \u201c/a b\u201d", "hosts", "/a b"},
        {"alias = git, wiki", "alias", "git wiki"},
        {"alias = *.nfs, nfs@10.0.1.100, NFS@FD00::100", "alias",
         "nfs@10.0.1.100 nfs@fd00::100 *.nfs"},
        {"domain = .Example.ORG.", "domain", "example.org"},
        {"interface = eth0, eth1", "interface", "eth0 eth1"},
        {"interface = eth0 eth1", "interface", "eth0 eth1"},
        {"interface = \"eth0\", 'eth1' # both", "interface", "eth0 eth1"},
        {"interface = eth1;", "interface", "eth1"},
        {"interface = [\"eth1\"]", "interface", "eth1"},
        {"interface = [eth0, eth[1,2]]", "interface", "eth0 eth[1,2]"},
        {"interface = [ew]th0 [ew]th[12]", "interface", "[ew]th0 [ew]th[12]"},
        {"interface = \u2018eth1\u2019", "interface", "eth1"},
        {"interface = eth1\u00a0", "interface", "eth1"},
        {"interface = ;", "interface", ";"},
        {"dns-listen = 127.0.0.1, 127.0.0.1:53 ::1", "dns-listen", "127.0.0.1:53 [::1]:53"},
        {"dns-listen = [\"[::]:54\", [fd00::1]]", "dns-listen", "[::]:54 [fd00::1]:53"},
        {"dns-listen = 10.0.0.1 ::1 0.0.0.0 10.0.0.2 10.0.0.1:54", "dns-listen",
         "[::1]:53 0.0.0.0:53 10.0.0.1:54"},
        {"peer = 10.8.0.1, 10.8.0.1 [fd00::1]:600 fd00::2", "peer",
         "10.8.0.1 [fd00::1]:600 fd00::2"},
        {"dns-allow = 10.0.2.7/24 fd00:2::/64 10.0.3.1", "dns-allow",
         "10.0.2.0/24 fd00:2::/64 10.0.3.1/32"},
        {"dns-listen = ::1 :: 127.0.0.1 fd00::1", "dns-listen", "[::]:53 127.0.0.1:53"},
        {"interface = \u00a0 # none", "interface", "\\xc2\\xa0"},
        {"hosts = \u201c/a", "hosts", "\\xe2\\x80\\x9c/a"},
        {"", "port", ""},
    };

    (void)state;
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        const struct settings settings = parsed(cases[i][0]);

        assert_string_equal(settings_show(&settings, setting_named(cases[i][1])).text, cases[i][2]);
    }
}

static void values_too_long_to_show_still_differ(void **state)
{
    const struct setting *hosts = setting_named("hosts");
    struct settings a = parsed("");

    (void)state;
    for (size_t length = 1; length < 2 * SETTINGS_TEXT_SIZE; length++) {
        memset(a.hosts, 0, sizeof a.hosts);
        memset(a.hosts, length % 2 ? 'a' : '\xe9', length);

        struct settings b = a;
        b.hosts[length - 1]++;
        assert_string_not_equal(settings_show(&a, hosts).text, settings_show(&b, hosts).text);
    }
}

static bool needs_restart(const char *name, const char *before, const char *after)
{
    const struct settings a = parsed(before);
    const struct settings b = parsed(after);

    return settings_need_restart(&a, &b, setting_named(name));
}

static void only_what_was_fixed_at_the_start_needs_a_restart(void **state)
{
    (void)state;
    assert_true(needs_restart("protocol", "", "protocol = 1989"));
    assert_true(needs_restart("ipv6", "ipv6 = yes", "ipv6 = no"));
    assert_true(needs_restart("key-file", "", "key-file = /a"));
    assert_false(needs_restart("ipv6", "", "ipv6 = yes"));
    assert_false(needs_restart("key-file", "key-file = /a", "key-file = /b"));
    assert_false(needs_restart("alias", "", "alias = git"));
    assert_false(needs_restart("user", "user = somebody\nuser = me", "user = me"));
}

static void name_matches_as_ip_link_shows_it(void **state)
{
    static const char *const patterns[] = {"eth1", "eth1:", "eth1@if5", "eth1@if5:", "e*1:"};

    (void)state;
    for (size_t i = 0; i < sizeof patterns / sizeof *patterns; i++) {
        assert_true(pattern_matches_name(patterns[i], "eth1"));
        assert_false(pattern_matches_name(patterns[i], "eth10"));
        assert_null(pattern_flaw(patterns[i]));
    }
    assert_true(pattern_matches_name("odd@name", "odd@name"));
    assert_false(pattern_matches_name("*@*", "eth1"));
}

static void pattern_that_cannot_be_meant_has_a_flaw(void **state)
{
    static const char *const flawed[] = {
        "10.0.2.0/33", "10.0.2.*", "/dev/eth1",         "!eth0", "^eth.*$", "eth[01", "[eth1]",
        "eth{0",       "eth1\xa0", "52:54:00:12:34:56", ";",     ":",       "*@*"};
    static const char *const sound[] = {"*",      "*.10", "eth0.10",     "eth0:1",  "[!e]*",
                                        "br-lan", "wl?0", "10.0.2.0/24", "fd00::/8"};

    (void)state;
    for (size_t i = 0; i < sizeof flawed / sizeof *flawed; i++)
        assert_non_null(pattern_flaw(flawed[i]));
    for (size_t i = 0; i < sizeof sound / sizeof *sound; i++)
        assert_null(pattern_flaw(sound[i]));
}

static void bad_line_is_named_with_its_cause(void **state)
{
    static const char *const cases[][2] = {
        {"\ncolour = red", "colour: unknown setting"},
        {"\ntries 3", "expected name = value, found \"tries 3\""},
        {"\ntries = 0", "tries: \"0\" is not a whole number from 1 to 100"},
        {"\ntries = 3x", "\"3x\""},
        {"\nport = 18446744073709552131", "from 1 to 65535"},
        {"\nport = -1", "from 1 to 65535"},
        {"\ntimeout = 0,5", "\"0,5\" is not a number of seconds"},
        {"\ntimeout = nan", "\"nan\""},
        {"\ntimeout = .", "\".\""},
        {"\nno-forward = maybe", "neither yes nor no"},
        {"\nkey-file =", "key-file: the value is empty"},
        {"\nhosts = \"/etc/hosts", "closing quote is missing"},
        {"\nhosts = \"a\" b", "text follows"},
        {"\ninterface =", "the value is empty"},
        {"\nalias = *", "is not a name"},
        {"\nalias = *.a.b", "is not a name"},
        {"\nalias = *.localhost", "is reserved"},
        {"\nalias = @10.0.1.100", "is not a name"},
        {"\nalias = nfs@10.0.1.100/24", "is not an address"},
        {"\nalias = nfs@127.0.0.1", "cannot float"},
        {"\nalias = nfs@fe80::1", "cannot float"},
        {"\nalias = nfs nfs@10.0.1.100", "both with an address and without"},
        {"\nalias = nfs@10.0.1.100 nfs@10.0.1.101", "of that family already"},
        {"\ndomain = *.example.org", "not a domain name"},
        {"\nnss-wait = 0.3", "not a number of milliseconds"},
        {"\nnss-wait = 1.0", "not a number of milliseconds"},
        {"\nnss-wait = 2.000", "not a number of milliseconds"},
        {"\nnss-wait = ms", "\"ms\""},
        {"\nnss-wait = 61s", "from 0ms to 60s"},
        {"\ntimeout = 18446744073709551619", "from 1ms to 3600s"},
        {"\ntimeout = 3m", "\"3m\""},
        {"\nkey-file", "expected name = value"},
        {"\nalias = a.b", "is not a name"},
        {"\nalias = localhost", "is reserved"},
        {"\nalias = wpad", "is reserved"},
        {"\ndns-listen = localhost", "not an address"},
        {"\npeer = hub", "not an address"},
        {"\npeer = 0.0.0.0", "not an address of another host"},
        {"\npeer = fe80::1", "link-local"},
        {"\npeer = 10.8.0.1:0", "from 1 to 65535"},
        {"\npeer = 1.0.0.1 1.0.0.2 1.0.0.3 1.0.0.4 1.0.0.5 1.0.0.6 1.0.0.7 1.0.0.8 1.0.0.9",
         "more than 8 peers"},
        {"\ndns-allow = 10.0.2.0/33", "not a network"},
        {"\ndns-listen = :53", "not an address"},
        {"\ndns-listen = [::1]53", "not an address"},
        {"\ndns-listen = [::1]:0", "from 1 to 65535"},
        {"\ndns-listen = fe80::1", "link-local"},
        {"\ndns-listen = ff02::1", "multicast"},
        {"\ndns-listen = 224.0.0.251", "multicast"},
        {"\nprotocol = 3", "neither auto nor 1989"},
        {"\nipv6 = only", "not auto, yes or no"},
        {"\nmdns = both", "not no, ask, answer or yes"},
        {"\ndns-zone = a..b", "not a domain name"},
        {"\ndns-zone = .", "not a domain name"},
        {"\nhostname = a!", "invalid hostname"},
        {"\n# old Mac\rkey-file = /k\r", "bare CR"},
    };

    (void)state;
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        struct settings settings;
        struct complaint why;

        settings_init(&settings);
        assert_false(settings_parse(&settings, text_span(cases[i][0]), &why));
        assert_int_equal(why.line, 2);
        assert_non_null(strstr(why.text, cases[i][1]));
    }
}

static void utf16_is_named_with_or_without_its_mark(void **state)
{
    static const char *const starts[] = {"\xff\xfe#\0", "\xfe\xff\0#", "#\0 \0", "\0#\0 "};

    (void)state;
    for (size_t i = 0; i < sizeof starts / sizeof *starts; i++) {
        struct settings settings;
        struct complaint why;

        assert_false(settings_parse(&settings, (struct span){starts[i], 4}, &why));
        assert_non_null(strstr(why.text, "UTF-16"));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(empty_file_gives_the_defaults),
        cmocka_unit_test(every_key_sets_its_value_however_the_file_was_saved),
        cmocka_unit_test(each_way_of_typing_a_value_means_the_same),
        cmocka_unit_test(values_too_long_to_show_still_differ),
        cmocka_unit_test(only_what_was_fixed_at_the_start_needs_a_restart),
        cmocka_unit_test(name_matches_as_ip_link_shows_it),
        cmocka_unit_test(pattern_that_cannot_be_meant_has_a_flaw),
        cmocka_unit_test(bad_line_is_named_with_its_cause),
        cmocka_unit_test(utf16_is_named_with_or_without_its_mark),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
