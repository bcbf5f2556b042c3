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
    assert_string_equal(settings.hostname, "lab");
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
    assert_string_equal(settings.aliases.names[1], "wiki");
    assert_true(settings.no_aliases && settings.protocol_1989 && settings.ask_dns);
    assert_int_equal(settings.ipv6, IPV6_NO);
    assert_string_equal(settings.dns_zone, "home.arpa");
}

static void timeout_takes_fractions(void **state)
{
    (void)state;
    assert_int_equal(parsed("timeout = .5").timeout_ms, 500);
    assert_int_equal(parsed("timeout = 2.").timeout_ms, 2000);
    assert_int_equal(parsed("timeout = 1.0019").timeout_ms, 1001);
}

static void bad_line_is_named_with_its_cause(void **state)
{
    static const char *const cases[][2] = {
        {"\ncolour = red", "colour: unknown key"},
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
        {"\ninterface = eth0, eth1", "more than one pattern"},
        {"\nalias = a.b", "is not a name"},
        {"\nalias = localhost", "is reserved"},
        {"\nprotocol = 3", "neither auto nor 1989"},
        {"\nipv6 = only", "not auto, yes or no"},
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
        cmocka_unit_test(timeout_takes_fractions),
        cmocka_unit_test(bad_line_is_named_with_its_cause),
        cmocka_unit_test(utf16_is_named_with_or_without_its_mark),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
