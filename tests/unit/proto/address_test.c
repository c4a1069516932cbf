#include <netdb.h>

#include "proto/address.h"
#include "src/base/array.h"
#include "tests/support/check.h"

static void every_form_is_split(void **state)
{
    static const char *const CASES[][3] = {
        {"station", "station", "3526"},  {"station:80", "station", "80"},
        {"10.0.0.1:0", "10.0.0.1", "0"}, {"[::1]:65535", "::1", "65535"},
        {"[::1]", "::1", "3526"},        {"fe80::1%eth0", "fe80::1%eth0", "3526"},
    };
    struct address address;
    struct flam_error error;

    (void)state;
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        assert_ok(address_parse(CASES[i][0], 3526, &address, &error), &error);
        assert_string_equal(address.host, CASES[i][1]);
        assert_string_equal(address.port, CASES[i][2]);
    }
}

static void what_is_no_address_is_quoted(void **state)
{
    static const char *const CASES[] = {
        "", ":80", "a:", "a:-1", "a:65536", "a:80x", "[::1", "[::1]80", "[]:80", "http://a:80",
    };
    struct address address;
    struct flam_error error;

    (void)state;
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        assert_int_equal(address_parse(CASES[i], 3526, &address, &error), FLAM_INVALID);
        assert_contains(error.text, CASES[i]);
    }
}

static bool is_loopback(const char *host)
{
    const struct addrinfo hints = {.ai_flags = AI_NUMERICHOST};
    struct addrinfo *found;

    require(getaddrinfo(host, NULL, &hints, &found) == 0, "%s is not numeric", host);

    bool loopback = address_is_loopback(found->ai_addr);
    freeaddrinfo(found);
    return loopback;
}

static void only_loopback_is_loopback(void **state)
{
    (void)state;
    assert_true(is_loopback("127.0.0.1") && is_loopback("127.9.9.9"));
    assert_true(is_loopback("::1") && is_loopback("::ffff:127.0.0.1"));
    assert_false(is_loopback("0.0.0.0") || is_loopback("192.0.2.127"));
    assert_false(is_loopback("::") || is_loopback("::ffff:192.0.2.1") || is_loopback("::7f00:1"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_form_is_split),
        cmocka_unit_test(what_is_no_address_is_quoted),
        cmocka_unit_test(only_loopback_is_loopback),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
