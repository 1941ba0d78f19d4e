tp360_library(loadgen base client lib::cjson)
tp360_program(tp360-loadgen loadgen)
