tp360_benchmark(bookings base client loadgen lib::zmq)
