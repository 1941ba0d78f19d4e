tp360_library(loadgen base client lib::cjson m)
tp360_program(tp360-loadgen loadgen)
