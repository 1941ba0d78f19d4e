* RESEND: ends the booking in hand, which files it. Reenterable.
*
*   E    End          ER   End, and show the booking
*
* In:   CURSOR at the entry.
* Out:  the booking and its names on file, what was cancelled back in
*       inventory, and the line OK with the locator.
* Uses: R4 and R5 for locators and searches, R6 nonzero for ER.
         COPY  LAYOUTS
FILED_HEADER     EQU   CX_LOCAL,BK_HEADER_SIZE
FILED_REVISION   EQU   FILED_HEADER+BK_REVISION-BK_RECORD
*
RESEND   MODULE
         LA    CURSOR,1(,CURSOR)
         SR    R6,R6
         IF    (CLI,0(CURSOR),EQ,C'R')
           LA    CURSOR,1(,CURSOR)
           LA    R6,1
         ENDIF
         PERFORM READ_END
         IF    (TM,WK_STATE,WK_FILED,Z)
           PERFORM FILE_NEW
         ELSEIF (TM,WK_STATE,WK_CHANGED,O)
           PERFORM FILE_CHANGES
         ENDIF
         PUTS  'OK '
         PUTS  WK_LOCATOR,6
         PERFORM SAY
         NI    CX_FLAGS,255-CX_SHOW_LATER
         PERFORM CLEAR_LIST
         IF    (LTR,R6,R6,NZ)
           MVC   CX_SERIAL,BK_SERIAL
           PERFORM CLEAR_BOOKING
           HANDOVER RESFIND
         ENDIF
         PERFORM CLEAR_BOOKING
         B     ACCEPT
*
FILE_NEW ROUTINE
         IF    (CLC,WK_SEGMENTS,EQ,=H'0')
           DECLINE 'NEED AN ITINERARY: SELL A FLIGHT FIRST'
         ENDIF
         PERFORM CHECK_FIELDS
         MFSERIAL BOOKINGS
         IF    (C,R1,GE,=A(HALF_RANGE*HALF_RANGE))
           DECLINE 'EVERY LOCATOR HAS BEEN USED'
         ENDIF
         ST    R1,BK_SERIAL
         MVI   BK_VERSION,LAYOUT_VERSION
         MVC   BK_TIME,TXTIME
         PERFORM SETTLE_ITEMS
         LA    R0,BK_HEADER_SIZE
         AH    R0,WK_ITEM_BYTES
         MFADD BOOKINGS,AREA=BK_RECORD,LENGTH=(0)
         IF    (LTR,R15,R15,NZ)
           ABEND 102            A serial number was given twice
         ENDIF
         PERFORM READ_SECRET
         IF    (NZ)
           ABEND 103            It is filed with the first flight
         ENDIF
         PERFORM MAKE_LOCATOR
         ENDROUT
*
* Nothing is held while an agent works on a booking. Whoever ends
* second finds another revision on file than the one retrieved.
FILE_CHANGES ROUTINE
         MVC   FILED_HEADER(L'BK_SERIAL),BK_SERIAL
         MFREAD BOOKINGS,AREA=FILED_HEADER,LENGTH=BK_HEADER_SIZE,      X
               HOLD=YES
         IF    (CH,R15,EQ,=H'4'),OR,(CLC,BK_REVISION,NE,FILED_REVISION)
           DECLINE 'SIMULTANEOUS CHANGES. IGNORE AND RETRIEVE WITH IR'
         ENDIF
         PERFORM CHECK_FIELDS
         PERFORM SETTLE_ITEMS
         INVOKE RESFILE,BY_AGENT
         ENDROUT
*
CHECK_FIELDS ROUTINE LEAF
         IF    (CLC,WK_NAMES,EQ,=H'0')
           DECLINE 'NEED A NAME, LIKE -RIVERA/ANA MS'
         ENDIF
         TM    WK_STATE,WK_PHONED+WK_TICKETED+WK_RECEIVED
         BOR   R14
         IF    (TM,WK_STATE,WK_PHONED,Z)
           DECLINE 'NEED A PHONE, LIKE 9212-555-0100'
         ELSEIF (TM,WK_STATE,WK_TICKETED,Z)
           DECLINE 'NEED TICKETING, LIKE 7TAW/'
         ENDIF
         DECLINE 'NEED RECEIVED FROM, LIKE 6P'
*
* Confirms sales and indexes the names.
SETTLE_ITEMS ROUTINE
         IF    (TM,WK_STATE,WK_UNSETTLED,O)
           PERFORM SETTLE_CHANGES
         ENDIF
         MVC   NX_SERIAL,BK_SERIAL
         LA    THIS,BK_ITEMS
         DO    WHILE=(CLI,IT_SIZE,NE,0)
           IF    (CLI,IT_TYPE,EQ,IT_NAME)
             LA    R2,IT_TEXT   A surname already there gives code 4
             PERFORM INDEX_SURNAME
             MFADD NAMES,AREA=NX_RECORD,LENGTH=NX_SIZE
           ELSEIF (CLI,IT_TYPE,EQ,IT_SEGMENT)
             PERFORM SETTLE_SEGMENT
           ENDIF
           NEXTITEM
         ENDDO
         ENDROUT
*
SETTLE_SEGMENT ROUTINE
         IF    (CLC,SG_SEATS,NE,WK_NAMES+1),OR,(CLI,WK_NAMES,NE,0)
           DECLINE 'NEED AS MANY NAMES AS SEATS ON EACH SEGMENT'
         ENDIF
         SELECT CLC,SG_STATUS,EQ
         WHEN  (=C'SS')
           PERFORM JOIN_CHAIN
           OI    CX_FLAGS,CX_HOLD_STALE
           MVC   SG_STATUS,=C'HK'
           IF    (CLC,SG_TIMES,NE,FL_TIMES)   Changed since the sell
             MVC   SG_TIMES,FL_TIMES
             MVC   SG_STATUS,=C'TK'
             LA    R1,SCHEDULE_QUEUE
             PERFORM ENQUEUE
           ENDIF
         WHEN  (=C'LL')
           PERFORM JOIN_CHAIN
           MVC   SG_TIMES,FL_TIMES
           MVC   SG_STATUS,=C'HL'
           INVOKE RESSTOCK,ENLIST
         WHEN  (=C'NO')
           B     TIMED_OUT
         ENDSEL
         ENDROUT
TIMED_OUT DECLINE 'THE HOLD TIMED OUT. CANCEL WHAT SHOWS NO IN *I'
*
* Puts the booking in the chain of the flight of THIS, unless it is
* there already. Out: FL_RECORD.
JOIN_CHAIN ROUTINE
         LA    R2,SG_FLIGHT
         PERFORM HOLD_FLIGHT
         IF    (NZ),OR,(CLI,FL_STATUS,NE,FL_OPEN)
           DECLINE 'A FLIGHT WAS CANCELLED AFTER THE SELL. CANCEL IT'
         ENDIF
         SR    R4,R4
         IF    (TM,WK_STATE,WK_FILED,O),OR,(CLC,FL_LATEST,EQ,BK_SERIAL)
           PERFORM FIND_LINK
         ENDIF
         IF    (LTR,R4,R4,NZ)
           MVC   SG_PREVIOUS,SG_PREVIOUS-ITEM(R4)
         ELSE
           MVC   SG_PREVIOUS,FL_LATEST
           MVC   FL_LATEST,BK_SERIAL
           PERFORM WRITE_FLIGHT
         ENDIF
         ENDROUT
*
* Out: R4 another item that is in the chain of the flight of THIS, or
* 0. Keeps THIS.
FIND_LINK ROUTINE LEAF
         SR    R4,R4
         LR    R5,THIS
         LA    THIS,BK_ITEMS
         DO    WHILE=(CLI,IT_SIZE,NE,0)
           IF    (CLI,IT_TYPE,EQ,IT_SEGMENT),OR,                       X
               (CLI,IT_TYPE,EQ,IT_CANCELLED),ANDIF,(CR,THIS,NE,R5),    X
               AND,(CLC,SG_FLIGHT,EQ,SG_FLIGHT-ITEM(R5)),              X
               AND,(CLC,SG_STATUS,NE,=C'SS'),                          X
               AND,(CLC,SG_STATUS,NE,=C'LL')
             LR    R4,THIS
           ENDIF
           NEXTITEM
         ENDDO
         LR    THIS,R5
         ENDROUT
*
* Confirms new seats, and gives back what was cancelled or vacated.
SETTLE_CHANGES ROUTINE
         LA    THIS,BK_ITEMS
         DO    WHILE=(CLI,IT_SIZE,NE,0)
           SELECT CLI,IT_TYPE,EQ
           WHEN  (IT_SEAT)
             CLC   SG_STATUS,=C'NO'
             BE    TIMED_OUT
             MVC   SG_STATUS,=C'HK'
             OI    CX_FLAGS,CX_HOLD_STALE
           WHEN  (IT_VACATING)
             INVOKE RESSTOCK,GIVE_BACK
             PERFORM DROP_ITEM
             ITERATE
           WHEN  (IT_CANCELLING)
             INVOKE RESSTOCK,GIVE_BACK
             MVI   IT_TYPE,IT_CANCELLED
             PERFORM FIND_LINK
             IF    (LTR,R4,R4,NZ)      One link is enough
               PERFORM DROP_ITEM
               ITERATE
             ENDIF
           ENDSEL
           NEXTITEM
         ENDDO
         ENDROUT
*
         COPY  SCANNING
         COPY  LINES
         COPY  ITEMS
         COPY  SALES
         COPY  QUEUEING
         COPY  SPELLING
         COPY  LOCATORS
         ENDMOD
         END
