* RESQUEUE: the queues of bookings that need an agent. Reenterable.
*
*   QC     Count them               Q/17   Work one
*   QR     Remove the booking from the queue, and go on to the next
*   QN     Leave it there, and go on
*   QXI    Leave the queue, and ignore
*
* An agent claims each booking in turn, so that two who work one queue
* get different ones. A claim that is abandoned runs out.
*
* In:   CURSOR at the entry.
* Out:  the next booking, which RESFIND retrieves.
* Uses: R4 a row of QUEUE_NAMES, R5 a queue, R6 a count.
         COPY  LAYOUTS
COUNT_LIMIT      EQU   5000     For each queue
CLAIM_SECONDS    EQU   600
ROW_SIZE         EQU   20
*
RESQUEUE MODULE
         LA    CURSOR,2(,CURSOR)
         LR    R1,CURSOR
         BCTR  R1,0
         SELECT CLI,0(R1),EQ
         WHEN  (C'C')
           IF    (CLI,0(CURSOR),EQ,C'/')
             LA    CURSOR,1(,CURSOR)
           ENDIF
           PERFORM READ_END
           PERFORM SHOW_COUNTS
           B     ACCEPT
         WHEN  (C'/')
           PERFORM READ_QUEUE
           PERFORM RELEASE
           STH   R5,WK_QUEUED
           XC    WK_QUEUED+2(4),WK_QUEUED+2
         WHEN  (C'R')
           PERFORM READ_END
           PERFORM NEED_QUEUE
           PERFORM HOLD_OWN
           IF    (E)
             MFDELETE QUEUES,AREA=QU_RECORD
           ENDIF
         WHEN  (C'N')
           PERFORM READ_END
           PERFORM NEED_QUEUE
           PERFORM RELEASE
         WHEN  (C'X')
           CLI   0(CURSOR),C'I'
           BNE   UNKNOWN
           PERFORM NEED_QUEUE
           PERFORM RELEASE
           PERFORM LEAVE
           HANDOVER RESDROP
         OTHRWISE
           B     UNKNOWN
         ENDSEL
*
         IF    (TM,WK_STATE,WK_CHANGED,O)
           DECLINE 'END (E) OR IGNORE (I) THE BOOKING IN HAND FIRST'
         ENDIF
         PUTS  'QUEUE '
         LH    R1,WK_QUEUED
         PUTNUM
         PERFORM CLAIM_NEXT
         IF    (Z)
           PERFORM SAY
           MVC   CX_SERIAL,QU_BOOKING
           HANDOVER RESFIND
         ENDIF
         PUTS  ' HAS NOTHING MORE'
         PERFORM SAY
         PERFORM LEAVE
         PERFORM CLEAR_BOOKING
         NI    CX_FLAGS,255-CX_SHOW_LATER
         B     ACCEPT
UNKNOWN  MISTAKE 'THERE IS NO SUCH QUEUE ENTRY'
*
* Out: R5.
READ_QUEUE ROUTINE
         PERFORM READ_NUMBER
         LR    R5,R1
         PERFORM READ_END
         LA    R4,QUEUE_NAMES
         DO    WHILE=(CH,R5,NE,0(R4))
           LA    R4,ROW_SIZE(,R4)
           IF    (CLI,1(R4),EQ,0)
             MISTAKE 'THE QUEUES ARE 5, 9 AND 17'
           ENDIF
         ENDDO
         ENDROUT
*
NEED_QUEUE ROUTINE LEAF
         IF    (OC,WK_QUEUED,WK_QUEUED,Z)
           DECLINE 'WORK A QUEUE FIRST, LIKE Q/17'
         ENDIF
         ENDROUT
*
LEAVE    ROUTINE LEAF
         XC    WK_QUEUE_TOKEN,WK_QUEUE_TOKEN
         XC    WK_QUEUED,WK_QUEUED
         ENDROUT
*
* Out: QU_RECORD, and condition code equal if the claim is still ours.
HOLD_OWN ROUTINE
         MVC   QU_KEY,WK_QUEUED
         MFREAD QUEUES,AREA=QU_RECORD,LENGTH=QU_SIZE,HOLD=YES
         IF    (LTR,R15,R15,Z)
           CLC   QU_TOKEN,WK_QUEUE_TOKEN
         ENDIF
         ENDROUT
*
RELEASE  ROUTINE
         PERFORM HOLD_OWN
         IF    (E)
           XC    QU_CLAIM,QU_CLAIM
           MFUPDATE QUEUES,AREA=QU_RECORD,LENGTH=QU_SIZE
         ENDIF
         ENDROUT
*
* Claims the first free booking after WK_QUEUED. Out: QU_RECORD, and
* condition code zero if there is one.
CLAIM_NEXT ROUTINE
         MVC   QU_KEY,WK_QUEUED
         DO    UNTIL=(CL,R0,GE,=A(CLAIM_SECONDS))
           MFBROWSE QUEUES,AREA=QU_RECORD,LENGTH=QU_SIZE,FROM=NEXT,    X
               MATCH=L'QU_NUMBER
           DOEXIT (LTR,R15,R15,NZ)
           L     R0,TXTIME
           SL    R0,QU_TIME
         ENDDO
         IF    (LTR,R15,R15,Z)
           MVC   QU_TIME,TXTIME
           MFSERIAL QUEUES
           ST    R1,QU_TOKEN
           ST    R1,WK_QUEUE_TOKEN
           MVC   WK_QUEUED,QU_KEY
           MFUPDATE QUEUES,AREA=QU_RECORD,LENGTH=QU_SIZE
           LTR   R15,R15
         ENDIF
         ENDROUT
*
SHOW_COUNTS ROUTINE
         LA    R4,QUEUE_NAMES
         DO    WHILE=(CLI,1(R4),NE,0)
           MVC   QU_NUMBER,0(R4)
           XC    QU_BOOKING,QU_BOOKING
           SR    R6,R6
           DO    WHILE=(CH,R6,LT,=Y(COUNT_LIMIT))
             MFBROWSE QUEUES,AREA=QU_RECORD,LENGTH=QU_SIZE,FROM=NEXT,  X
               MATCH=L'QU_NUMBER
             DOEXIT (LTR,R15,R15,NZ)
             LA    R6,1(,R6)
           ENDDO
           LH    R1,0(,R4)
           PUTNUM WIDTH=2
           PUTS  2(R4),ROW_SIZE-2
           LR    R1,R6
           PUTNUM WIDTH=5
           IF    (CH,R6,EQ,=Y(COUNT_LIMIT))
             PUTS  '+'
           ENDIF
           PERFORM SAY
           A     R6,CX_EFFORT
           ST    R6,CX_EFFORT
           LA    R4,ROW_SIZE(,R4)
         ENDDO
         ENDROUT
*
QUEUE_NAMES DC Y(SCHEDULE_QUEUE),CL18' SCHEDULE CHANGE'
         DC    Y(TICKETING_QUEUE),CL18' TICKETING'
         DC    Y(WAITLIST_QUEUE),CL18' WAITLIST CLEARED'
         DC    Y(0)
*
         COPY  SCANNING
         COPY  LINES
         COPY  ITEMS
         ENDMOD
         END
