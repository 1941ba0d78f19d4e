* QUEUEING: puts the booking in the work area on a queue.
*
* In: R1 the queue. If the booking is there already, any agent's claim
* ends, so that the news is not removed along with the old.
ENQUEUE  ROUTINE
         XC    QU_RECORD(QU_SIZE),QU_RECORD
         STH   R1,QU_NUMBER
         MVC   QU_BOOKING,BK_SERIAL
         MVI   QU_VERSION,LAYOUT_VERSION
         MFADD QUEUES,AREA=QU_RECORD,LENGTH=QU_SIZE
         IF    (LTR,R15,R15,NZ)
           MFUPDATE QUEUES,AREA=QU_RECORD,LENGTH=QU_SIZE
         ENDIF
         ENDROUT
