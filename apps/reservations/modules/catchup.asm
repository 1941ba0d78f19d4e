* RESCATCH: transaction CATCHUP, which the monitor starts by itself.
* Reenterable.
*
* Takes back the seats of holds that have timed out, and tells the
* bookings of changed flights. Each task does a little, so that agents
* never wait long for it; AGENDA remembers the place. With nothing to
* do it looks into two files and writes nothing.
*
* Out:  return code 0, or 4 if there may be more to do.
* Uses: R4 the steps still allowed, R5 a hold or a verdict, R6 a PLAN.
         COPY  LAYOUTS
HOLD_STEPS       EQU   20
BOOKING_STEPS    EQU   200
MORE_TO_DO       EQU   4
*
CONTEXT          DSECT
                 ORG   CX_LOCAL+AG_SIZE
TIMES            DS    XL4      Of the changed flight
STATUS           DS    C
OUTCOME          DS    X
                 ORG
*
RESCATCH MODULE FIRST=YES
         MVI   OUTCOME,0
         PERFORM EXPIRE_HOLDS
         LA    R4,BOOKING_STEPS
         SR    R6,R6
         DO    WHILE=(LTR,R4,R4,P)
           XC    AG_RECORD(AG_SIZE),AG_RECORD
           MVI   AG_KIND,AG_SCHEDULE
           MFBROWSE AGENDA,AREA=AG_RECORD,LENGTH=AG_SIZE,              X
               MATCH=L'AG_KIND
           DOEXIT (LTR,R15,R15,NZ)
           IF    (LTR,R6,R6,Z)
             PERFORM NEW_WORK_AREA
             GETMAIN R,LV=PL_SIZE
             LR    R6,R1
           ENDIF
           PERFORM FOLLOW_CHAIN
           MVI   OUTCOME,MORE_TO_DO
         ENDDO
         IF    (TM,CX_FLAGS,CX_CLEAR_LATER,O)
           INVOKE RESCLEAR
         ENDIF
         SR    R15,R15
         IC    R15,OUTCOME
         L     R13,4(,R13)
         RETURN (14,12),RC=(15)
*
* A terminal learns of it with its next message; see RESHOLD.
EXPIRE_HOLDS ROUTINE
         GETMAIN R,LV=HD_ROOM
         LR    R5,R1
         USING HOLD,R5
         DO    FROM=(R4,HOLD_STEPS)
           XC    HD_KEY,HD_KEY
           MFBROWSE HOLDS,AREA=HOLD,LENGTH=HD_ROOM
           DOEXIT (LTR,R15,R15,NZ)
           LR    R6,R0
           AR    R6,R5          The end of its items
           PERFORM READ_SETTINGS
           L     R0,HD_TIME
           AL    R0,ST_HOLD_SECONDS
           DOEXIT (CL,R0,GT,TXTIME)
           MFDELETE HOLDS,AREA=HOLD
           LA    THIS,HD_ITEMS
           DO    WHILE=(CR,THIS,LT,R6)
             INVOKE RESSTOCK,GIVE_BACK
             NEXTITEM
           ENDDO
           MVI   OUTCOME,MORE_TO_DO
         ENDDO
         DROP  R5
         ENDROUT
*
* Goes on with the flight of AG_RECORD while there are steps left.
FOLLOW_CHAIN ROUTINE
         BCTR  R4,0
         LA    R2,AG_FLIGHT
         PERFORM HOLD_FLIGHT
         IF    (NZ)             It has been purged, chain and all
           XC    AG_NEXT,AG_NEXT
         ENDIF
         MVC   TIMES,FL_TIMES
         MVC   STATUS,FL_STATUS
         DO    WHILE=((LTR,R4,R4,P),AND,(CLC,AG_NEXT,NE,=F'0'))
           L     R3,AG_NEXT
           PERFORM HOLD_BOOKING
           LA    R2,AG_FLIGHT
           PERFORM FIND_PREVIOUS
           ST    R3,AG_NEXT
           PERFORM TELL_BOOKING
           BCTR  R4,0
         ENDDO
         IF    (CLC,AG_NEXT,NE,=F'0')
           MFUPDATE AGENDA,AREA=AG_RECORD,LENGTH=AG_SIZE
         ELSE
           MFDELETE AGENDA,AREA=AG_RECORD
           LA    R2,AG_FLIGHT
           PERFORM HOLD_FLIGHT
           IF    (Z),AND,(TM,FL_FLAGS,FL_WAITED_FOR,O)
             PERFORM CLEAR_LATER       It may have gained seats
           ENDIF
         ENDIF
         ENDROUT
*
TELL_BOOKING ROUTINE
         SR    R5,R5            Becomes 1 if there is news
         LA    THIS,BK_ITEMS
         DO    WHILE=(CLI,IT_SIZE,NE,0)
           IF    (CLC,SG_FLIGHT,NE,AG_FLIGHT)
           ELSEIF (CLI,IT_TYPE,EQ,IT_SEGMENT)
             PERFORM TELL_SEGMENT
           ELSEIF (CLI,IT_TYPE,EQ,IT_SEAT)
             PERFORM CHECK_SEAT
             IF    (Z)
               INVOKE RESSTOCK,GIVE_BACK
               PERFORM DROP_ITEM
               LA    R5,1
               ITERATE
             ENDIF
           ENDIF
           NEXTITEM
         ENDDO
         IF    (LTR,R5,R5,NZ)
           INVOKE RESFILE,BY_SCHEDULE
           LA    R1,SCHEDULE_QUEUE
           PERFORM ENQUEUE
         ENDIF
         ENDROUT
*
TELL_SEGMENT ROUTINE
         IF    (CLC,SG_STATUS,EQ,=C'UN')
         ELSEIF (CLI,STATUS,NE,FL_OPEN)
           INVOKE RESSTOCK,GIVE_BACK
           MVC   SG_STATUS,=C'UN'
           LA    R5,1
         ELSEIF (CLC,SG_TIMES,NE,TIMES)
           MVC   SG_TIMES,TIMES
           IF    (CLC,SG_STATUS,EQ,=C'HK')
             MVC   SG_STATUS,=C'TK'
           ENDIF
           LA    R5,1
         ENDIF
         ENDROUT
*
* Out: condition code zero if the seat THIS is no more.
CHECK_SEAT ROUTINE
         CLI   STATUS,FL_CANCELLED
         BER   R14
         INVOKE RESPLAN
         LA    R1,PL_SEATS-PLAN(,R6)
         LA    R2,SG_SEAT
         PERFORM TEST_SEAT
         ENDROUT
*
         COPY  ITEMS
         COPY  OTHERS
         COPY  CHAINS
         COPY  SALES
         COPY  CLEARING
         COPY  QUEUEING
         COPY  PLACES
         COPY  SETTINGS
         ENDMOD
         END
