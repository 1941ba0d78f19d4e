* RESCLEAR: gives free seats to those who wait for them. Reenterable.
*
* It runs in the task that freed the seats, so no new sale comes first.
* Those who could fit are first gathered in AGENDA by their turns. That
* merges the waitlists of all the legs concerned. Then each is tried in
* order. A party that does not fit keeps its place.
*
* In:   the AG_WAITLIST records of AGENDA, which it deletes.
* Out:  segments changed from HL to KL, and their bookings on a queue.
* Uses: R4 the seats wanted, R6 nonzero if anyone waits.
         COPY  LAYOUTS
CONTEXT          DSECT
                 ORG   CX_LINE  A record of AGENDA
CANDIDATE        DS    0XL(16+WL_SIZE)
CA_KIND          DS    C        AG_CANDIDATE
CA_TURN          DS    XL4
                 DS    XL11
CA_WAITING       DS    XL(WL_SIZE)
                 ORG
*
RESCLEAR MODULE
         NI    CX_FLAGS,255-CX_CLEAR_LATER
         DO    INF
           XC    AG_RECORD(AG_SIZE),AG_RECORD
           MVI   AG_KIND,AG_WAITLIST
           MFBROWSE AGENDA,AREA=AG_RECORD,LENGTH=AG_SIZE,              X
               MATCH=L'AG_KIND
           DOEXIT (LTR,R15,R15,NZ)
           MFDELETE AGENDA,AREA=AG_RECORD
           MVC   CX_LEG_KEY,AG_FLIGHT
           MVC   WL_LEG,CX_LEG_KEY
           PERFORM GATHER
         ENDDO
         PERFORM NEW_WORK_AREA
         DO    INF
           XC    CANDIDATE,CANDIDATE
           MVI   CA_KIND,AG_CANDIDATE
           MFBROWSE AGENDA,AREA=CANDIDATE,LENGTH=L'CANDIDATE,          X
               MATCH=L'CA_KIND
           DOEXIT (LTR,R15,R15,NZ)
           MFDELETE AGENDA,AREA=CANDIDATE
           MVC   WL_RECORD(WL_SIZE),CA_WAITING
           LA    R2,WL_LEG
           PERFORM HOLD_FLIGHT
           PERFORM TEST_FIT
           IF    (NL)
             PERFORM OFFER_SEATS
           ENDIF
         ENDDO
         FREEMAIN R,LV=WK_SIZE,A=(WORK)
         B     ACCEPT
*
* In: WL_LEG.
GATHER   ROUTINE
         SR    R6,R6
         XC    WL_TURN,WL_TURN
         LA    R2,WL_LEG
         PERFORM HOLD_FLIGHT
         DO    INF
           MFBROWSE WAITLIST,AREA=WL_RECORD,LENGTH=WL_SIZE,FROM=NEXT,  X
               MATCH=L'WL_LEG
           DOEXIT (LTR,R15,R15,NZ)
           LA    R6,1
           PERFORM TEST_FIT
           IF    (NL)
             XC    CANDIDATE,CANDIDATE
             MVI   CA_KIND,AG_CANDIDATE
             MVC   CA_TURN,WL_TURN
             MVC   CA_WAITING,WL_RECORD
             MFADD AGENDA,AREA=CANDIDATE,LENGTH=L'CANDIDATE
           ENDIF
         ENDDO
         IF    (LTR,R6,R6,Z)
           NI    FL_FLAGS,255-FL_WAITED_FOR
           PERFORM WRITE_FLIGHT
         ENDIF
         ENDROUT
*
* Out: R4, and condition code low if FL_RECORD has too few seats for
* WL_RECORD.
TEST_FIT ROUTINE
         SR    R4,R4
         IC    R4,WL_SEATS
         LA    R1,WL_CLASS
         PERFORM SEATS_ON_SALE
         CR    R0,R4
         ENDROUT
*
* Confirms the segment of WL_RECORD if its other legs have room too.
OFFER_SEATS ROUTINE
         L     R3,WL_BOOKING
         PERFORM HOLD_BOOKING
         LA    THIS,BK_ITEMS
         DO    INF
           IF    (CLI,IT_SIZE,EQ,0)
             BROKEN 106         The waitlist names a stranger
           ENDIF
           DOEXIT (CLI,IT_TYPE,EQ,IT_SEGMENT),AND,                     X
               (CLC,SG_STATUS,EQ,=C'HL'),AND,(CLC,SG_TURN,EQ,WL_TURN)
           NEXTITEM
         ENDDO
         INVOKE RESSTOCK,TAKE
         IF    (C,R4,LE,CX_LEFT)
           INVOKE RESSTOCK,GIVE_BACK   Its place on the waitlist
           MVC   SG_STATUS,=C'KL'
           INVOKE RESFILE,BY_WAITLIST
           LA    R1,WAITLIST_QUEUE
           PERFORM ENQUEUE
         ENDIF
         ENDROUT
*
         COPY  ITEMS
         COPY  OTHERS
         COPY  SEATS
         COPY  SALES
         COPY  QUEUEING
         ENDMOD
         END
