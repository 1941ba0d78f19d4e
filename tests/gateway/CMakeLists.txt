tp360_tests(gateway base config event_log http net protocol security lib::cjson lib::zmq)
