tp360_library(net base console crowd event_log http jobs online protocol security site_store status store supervisor
              lib::zmq Threads::Threads)
