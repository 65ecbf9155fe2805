#include "base/memo.h"

#include <criterion/criterion.h>

Test(memo, finds_just_what_it_has_kept)
{
    memo known = {0};
    for (int k = 0; k < 3000; k += 2) {
        double half = k / 2.0;
        cr_assert(memo_keep(&known, memo_hash(0, &k, sizeof k), &half, sizeof half));
    }
    for (int k = 0; k < 3000; k++) {
        double found = -1;
        cr_assert_eq(memo_find(&known, memo_hash(0, &k, sizeof k), &found, sizeof found),
                     k % 2 == 0);
        cr_assert_eq(found, k % 2 ? -1 : k / 2.0);
    }
    memo_free(&known);
}
