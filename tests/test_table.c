#include <jansson.h>
#include <math.h>

#include "report/spelling.h"
#include "support/check.h"

static const char *written(const char *text, stackdist_style style) {
    static char output[1024];
    stackdist_table *table = NULL;
    assert_ok(stackdist_table_create(&table, &why));
    stackdist_table_fact(table, "title", stackdist_text(text));
    for (int row = 0; row < 2; row++) {
        stackdist_table_put(table, "name", stackdist_text(row ? text : "x"));
        stackdist_table_put(table, "n", stackdist_count(row ? 1234 : UINT64_MAX));
        stackdist_table_put(table, "ratio", stackdist_real(row ? 1.0 / 3 : NAN, 2));
        stackdist_table_end_row(table);
    }
    FILE *file = fmemopen(output, sizeof output, "w");
    assert_ok(stackdist_tables_write(&table, 1, style, file, &why));
    fclose(file);
    stackdist_table_destroy(table);
    return output;
}

TEST(text_is_aligned) {
    assert_string_equal(written("né\033e", STACKDIST_STYLE_TEXT), "name     n  ratio\n"
                                                                  "x        -      -\n"
                                                                  "né?e  1234   0.33\n");
}

TEST(csv_keeps_text_as_text) {
    assert_string_equal(written("a,\"b\"", STACKDIST_STYLE_CSV),
                        "name,n,ratio\nx,,\n\"a,\"\"b\"\"\",1234,0.3333333333\n");
    assert_contains(written("=1+1", STACKDIST_STYLE_CSV), "\n\"'=1+1\",");
}

TEST(json_parses_whatever_the_text) {
    json_t *root = json_loads(written("q\"\\\n\xff\xed\xa0\x80", STACKDIST_STYLE_JSON), 0, NULL);
    const char *title = NULL;
    json_int_t count = 0;
    assert_int_equal(json_unpack(root, "{s:s, s:[{s:n, s:n}, {s:I}]}", "title", &title, "rows", "n",
                                 "ratio", "n", &count),
                     0);
    assert_string_equal(title, "q\"\\\n\uFFFD\uFFFD\uFFFD\uFFFD");
    assert_int_equal(count, 1234);
    json_decref(root);
}

TEST(uneven_rows_are_refused) {
    stackdist_table *table = NULL;
    assert_ok(stackdist_table_create(&table, &why));
    stackdist_table_put(table, "a", stackdist_count(1));
    stackdist_table_end_row(table);
    stackdist_table_put(table, "b", stackdist_count(1));
    assert_fails(stackdist_tables_write(&table, 1, STACKDIST_STYLE_CSV, stdout, &why),
                 STACKDIST_ERROR_USAGE, "row 2");
    stackdist_table_destroy(table);
}

TEST(reals_are_spelled_as_printf_does) {
    uint64_t random = 1;
    for (int i = 0; i < 300000; i++) {
        /* Ratios, ties, and the neighbours of powers of ten. */
        double real = (double)draw(&random, 1 << 30) / (double)(1 + draw(&random, 1 << (i % 31)));
        if (i % 3 == 1)
            real = (double)draw(&random, 1 << 12) / (double)(1 << (i % 25));
        if (i % 3 == 2)
            real =
                pow(10, i % 17 - 6) * (1 + ((double)draw(&random, 41) - 20) * pow(10, -9 - i % 8));
        int decimals = i % 13;
        char text[SD_NUMBER_TEXT];
        char wanted[SD_NUMBER_TEXT];
        snprintf(wanted, sizeof wanted, "%.10g", real);
        assert_string_equal(sd_spell_number(stackdist_real(real, decimals), false, text), wanted);
        snprintf(wanted, sizeof wanted, "%.*f", decimals, real);
        assert_string_equal(sd_spell_number(stackdist_real(real, decimals), true, text), wanted);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(text_is_aligned),
        cmocka_unit_test(csv_keeps_text_as_text),
        cmocka_unit_test(json_parses_whatever_the_text),
        cmocka_unit_test(uneven_rows_are_refused),
        cmocka_unit_test(reals_are_spelled_as_printf_does),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
