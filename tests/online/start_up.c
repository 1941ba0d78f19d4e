// Manifests, options and data folders that a service must accept or refuse.
#include "monitor/online/application.h"
#include "tests/online/ledger.h"

#include <signal.h>

#define PROGRAM_SECTIONS "[transaction GO]\nmodule = MAIN\n[module MAIN]\nsource = main.asm\n"

static const char *make_application(const char *manifest) {
    scratch_file("app/main.asm", "MAIN CSECT\n SR 15,15\n BR 14\n END\n");
    scratch_file("app/manifest.ini", manifest);
    return scratch_path("app");
}

Test(start_up, a_wrong_manifest_is_named_with_its_line) {
    static const char *const cases[][2] = {
        {"", "ini:1: there is no [transaction"},
        {"name = x\n", "ini:1: 'name' stands before"},
        {"[transaction GO]\n", "ini:1: this transaction needs"},
        {"[transaction GO]\nmodule = GONE\n", "ini:2: there is no [module GONE]"},
        {"[transaction $GO]\n", "ini:1: '$GO' is not a name"},
        {PROGRAM_SECTIONS "[files X]\n", "ini:5: a section is"},
        {PROGRAM_SECTIONS "[module main]\n", "ini:5: MAIN is declared already, on line 3"},
        {PROGRAM_SECTIONS "colour = red\n", "ini:5: [module] has no key 'colour'; its keys are"},
        {PROGRAM_SECTIONS "source = b.asm\n", "ini:5: source is given twice"},
        {PROGRAM_SECTIONS "usability = often\n", "ini:5: usability is"},
        {PROGRAM_SECTIONS "\nwords alone\n", "ini:6: expected 'key = value'"},
        {PROGRAM_SECTIONS "[file X]\nkey = 256\n", "ini:6: key is a number from 1 to 255"},
        {PROGRAM_SECTIONS "[file X]\nkey = 9\nrecord = 8\n", "ini:5: this file needs"},
        {PROGRAM_SECTIONS "[module B]\nsource = gone.asm\n", "gone.asm"},
        {PROGRAM_SECTIONS "[transaction B]\ninternal = maybe\n", "ini:6: internal is yes or no"},
        {PROGRAM_SECTIONS "[job J]\nat = 02:30\n", "ini:5: this job needs"},
        {PROGRAM_SECTIONS "[job J]\nat = 24:00\n", "ini:6: at is a time"},
        {PROGRAM_SECTIONS "[job J]\nat = 2:30 pm\n", "ini:6: at is a time"},
        {PROGRAM_SECTIONS "[job J]\njcl = gone.jcl\n", "ini:5: cannot read"},
    };
    for (size_t at = 0; at < COUNT_OF(cases); at++) {
        buffer diagnostics = {0};
        cr_assert_null(application_load(make_application(cases[at][0]), &diagnostics));
        cr_assert_not_null(strstr(buffer_text(&diagnostics), cases[at][1]), "%s lacks %s",
                           buffer_text(&diagnostics), cases[at][1]);
        buffer_free(&diagnostics);
    }
}

Test(start_up, a_manifest_reads_as_people_save_it) {
    buffer diagnostics = {0};
    application *app = application_load(
        make_application("\xEF\xBB\xBF; note\r\n[ Transaction go ]\r\n  Module=main\r\n"
                         "\tPRIORITY = 12 ; urgent\r\n\r\n[MODULE Main]\r\nsource: main.asm\r\n"
                         "[Job Night]\r\nJCL=main.asm\r\nAt = 2:30"),
        &diagnostics);
    cr_assert_not_null(app, "%s", buffer_text(&diagnostics));
    cr_assert_eq(application_transaction(app, "GO")->priority, 12);
    cr_assert_eq(app->jobs[0].at_minute, 150);
    cr_assert_str_eq(app->jobs[0].jcl, scratch_path("app/main.asm"));
    application_destroy(app);
    buffer_free(&diagnostics);
}

static void assert_refuses(const char *app, const char *option, const char *value,
                           const char *cause) {
    process_result result =
        process_run(ARGUMENTS((PROGRAM("tp360")), "serve", "--data", scratch_path("data"), "--app",
                              app, "--listen", "tcp://127.0.0.1:*", option, value),
                    NULL);
    cr_assert(result.status == 1 || result.status == 2, "%d: %s", result.status, result.err);
    cr_assert_not_null(strstr(result.err, cause), "%s lacks %s", result.err, cause);
}

Test(start_up, wrong_options_and_changed_keys_are_refused) {
    const char *app = make_application(PROGRAM_SECTIONS "[file ITEMS]\nkey = 4\nrecord = 9\n");
    assert_refuses(app, "--today", "2013-02-30", "--today takes a date");
    assert_refuses(app, "--listen", "nonsense", "--listen is an endpoint such as");
    assert_refuses("nonesuch", NULL, NULL, "neither a folder");
    ledger self = ledger_start();
    assert_refuses(app, NULL, NULL, scratch_path("data"));
    ledger_stop(&self, SIGTERM);
    assert_refuses(app, NULL, NULL, "file ITEMS has keys of 3 bytes, but the manifest says 4");
}
