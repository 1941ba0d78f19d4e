tp360_library(client protocol lib::zmq Threads::Threads)
