tp360_library(loadgen base client crowd lib::cjson m)
tp360_program(tp360-loadgen loadgen)
