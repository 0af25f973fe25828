/* Linked into every suite, which would otherwise pass while checking much less. */
#include <criterion/criterion.h>

Test(build, assertions_are_on) {
#ifdef NDEBUG
    cr_assert_fail("assertions are off; use `make test`, or configure with -Db_ndebug=false");
#endif
}
