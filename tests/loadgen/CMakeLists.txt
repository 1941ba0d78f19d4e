tp360_tests(loadgen base loadgen protocol lib::cjson lib::zmq Threads::Threads)
add_dependencies(test_loadgen tp360 tp360-loadgen tp360-res)
