tp360_library(loadgen base client lib::cjson)
