tp360_benchmark(site base client loadgen m Threads::Threads)
# The PL/pgSQL peer is that of the bookings benchmark.
target_sources(bench_site PRIVATE ../bookings/contender.c ../bookings/postgresql.c
                                  ../bookings/stream.c ../bookings/usage.c)
add_dependencies(bench_site tp360 tp360-res)
