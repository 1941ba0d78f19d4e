tp360_tests(online base client online lib::zmq)
