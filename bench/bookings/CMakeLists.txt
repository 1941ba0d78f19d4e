tp360_import_file(msgpuck msgpuck)
tp360_benchmark(bookings base client loadgen lib::msgpuck lib::zmq m)
add_dependencies(bench_bookings tp360 tp360-res)
