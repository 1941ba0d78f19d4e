tp360_library(security base event_log ini_file online lib::sodium lib::zmq Threads::Threads)
