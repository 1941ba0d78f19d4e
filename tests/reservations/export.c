// tp360-res export.
#include "apps/reservations/tool/sheet.h"
#include "emu360/base/memory.h"
#include "tests/reservations/desk.h"

static const char schedule[] = "date,flight,from,to,departs,arrives,cabins,classes\n"
                               "2013-01-15,AA1,JFK,LAX,23:00,2:25,J2Y12,JYB\n"
                               "2013-01-16,AA2,LAX,JFK,10:00,,Y1,\n";

Test(export, no_cell_is_a_formula) {
    static const char *const cells[][2] = {{"RIVERA/ANA", "RIVERA/ANA,"},
                                           {"=1+1", "'=1+1,"},
                                           {" @SUM(A1)", "' @SUM(A1),"},
                                           {"-2", "'-2,"},
                                           {"0212555", "'0212555,"},
                                           {"A;=1", "\"A;'=1\","},
                                           {"A\t\"B\",C", "\"A \"\"B\"\",C\","},
                                           {"\t=1", "' =1,"},
                                           {"", ","}};
    for (size_t at = 0; at < COUNT_OF(cells); at++) {
        buffer row = {0};
        sheet_text(&row, cells[at][0]);
        cr_assert_str_eq(buffer_text(&row), cells[at][1]);
        buffer_free(&row);
    }
}

static void assert_export(const desk *agent, const char *const words[], char *rows) {
    process_result result = run_tool(agent, words, NULL);
    cr_assert_eq(result.status, 0, "%s", result.err);
    cr_assert_eq(strncmp(result.out, BYTE_ORDER_MARK, strlen(BYTE_ORDER_MARK)), 0);
    cr_assert_str_eq(strchr(result.out, '\n') + 1, rows, "%s", result.out);
    free(rows);
}

Test(export, bookings_and_manifests) {
    desk *agent = desk_open("2013-01-01", schedule);
    locator pair = book(agent, "0AA1J15JANJFKLAXNN2§0AA2Y16JANLAXJFKLL2§4G1/1C1A§-ZOË/BO§-ABEL/AL"
                               "§9+1 212 555§7TAW/§6P§5=2+2, OR SO§E");
    locator gone = book(agent, "0AA1Y15JANJFKLAXNN1§-LEE/KIM" DETAILS "§E");
    accepted(agent, gone.text);
    book(agent, "XI§6P§E");
    const char *code = pair.text + 1;
    assert_export(
        agent, ARGUMENTS("export", "manifest"),
        format_text("2013-01-15,AA,1,JFK,LAX,23:00,02:25+1,J,HK,ABEL/AL,1A,%s,'+1 212 555\r\n"
                    "2013-01-15,AA,1,JFK,LAX,23:00,02:25+1,J,HK,ZOË/BO,1C,%s,'+1 212 555\r\n",
                    code, code));
    assert_export(
        agent, ARGUMENTS("export", "bookings", "--date=2013-01-16"),
        format_text("%s,2013-01-16,AA,2,LAX,JFK,10:00,,Y,HL,2,ZOË/BO | ABEL/AL,,'+1 212 555,"
                    "\"'=2+2, OR SO\"\r\n",
                    code));
    assert_export(agent, ARGUMENTS("export", "manifest", "--flight=aa2"), copy_text(""));
    assert_contains(run_tool(agent, ARGUMENTS("export", "bookings"), NULL).out,
                    "Y,CANCELLED,1,LEE/KIM");
    cr_assert_eq(run_tool(agent, ARGUMENTS("export", "flights"), NULL).status, 2);
    desk_close(agent);
}
