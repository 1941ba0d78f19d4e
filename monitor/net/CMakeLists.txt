tp360_library(net base online store supervisor lib::zmq)
