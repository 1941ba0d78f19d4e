tp360_library(net base console event_log http jobs online protocol security status store supervisor
              lib::zmq Threads::Threads)
