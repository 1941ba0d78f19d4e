tp360_tests(online base client online site_store lib::zmq)
