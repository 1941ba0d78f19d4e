//TICKETS  JOB ,'TICKETING LIMITS',TIME=1440
//* Queues bookings that are due to be ticketed, and cancels those that
//* are overdue.
//ENFORCE  EXEC PGM=RESTICK
//SYSPRINT DD SYSOUT=*
