tp360_library(cli config security lib::systemd base asm link client net online programs store supervisor datasets steps
              catalog jcl jobs workers site_store lib::edit)
tp360_program(tp360 cli)
set_target_properties(tp360 PROPERTIES TP360_WHOLE_PROGRAM ON)
target_sources(tp360 PRIVATE overrides/process_id.c)
