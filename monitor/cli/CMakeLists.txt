tp360_library(cli base asm link client programs supervisor)
tp360_program(tp360 cli)
