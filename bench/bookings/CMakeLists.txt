# The site's benchmark runs the PL/pgSQL peer too.
set(shared contender.c postgresql.c stream.c usage.c)
add_library(bench_contenders OBJECT ${shared})
target_link_libraries(bench_contenders PUBLIC bench_support base client loadgen m)

tp360_import_file(msgpuck msgpuck)
tp360_benchmark(bookings bench_contenders lib::msgpuck lib::zmq)
get_target_property(sources bench_bookings SOURCES)
list(TRANSFORM shared PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/)
list(REMOVE_ITEM sources ${shared})
set_target_properties(bench_bookings PROPERTIES SOURCES "${sources}")
add_dependencies(bench_bookings tp360 tp360-res)
