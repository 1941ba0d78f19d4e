* RESEND: ends the booking in hand, which files it. Reenterable.
*
*   E    End          ER   End, and show the booking
*
* In:   CURSOR at the entry.
* Out:  the booking and its names on file, cancelled seats back in
*       inventory, and the line OK with the locator.
* Uses: R6 nonzero for ER.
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
         PUT   'OK '
         PUT   WK_LOCATOR,6
         PERFORM SAY
         NI    CX_FLAGS,255-CX_SHOW_LATER
         PERFORM CLEAR_LIST
         IF    (LTR,R6,R6,NZ)
           MVI   WK_STATE,WK_FILED+WK_PHONED+WK_TICKETED
           MVI   CX_SHOW,SHOW_ALL
           HANDOVER RESSHOW
         ENDIF
         PERFORM CLEAR_BOOKING
         B     ACCEPT
*
FILE_NEW ROUTINE
         IF    (CLC,WK_SEGMENTS,EQ,=H'0')
           DECLINE 'NEED AN ITINERARY: SELL A FLIGHT FIRST'
         ENDIF
         IF    (CLC,WK_NAMES,EQ,=H'0')
           DECLINE 'NEED A NAME, LIKE -RIVERA/ANA MS'
         ENDIF
         IF    (TM,WK_STATE,WK_PHONED,Z)
           DECLINE 'NEED A PHONE, LIKE 9212-555-0100'
         ENDIF
         IF    (TM,WK_STATE,WK_TICKETED,Z)
           DECLINE 'NEED TICKETING, LIKE 7TAW/'
         ENDIF
         TM    WK_STATE,WK_RECEIVED
         BZ    NOT_RECEIVED
         MFSERIAL BOOKINGS
         IF    (C,R1,GE,=A(HALF_RANGE*HALF_RANGE))
           DECLINE 'EVERY LOCATOR HAS BEEN USED'
         ENDIF
         ST    R1,BK_SERIAL
         MVI   BK_VERSION,LAYOUT_VERSION
         MVC   BK_CREATED,TXTIME
         PERFORM SETTLE_ITEMS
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
NOT_RECEIVED DECLINE 'NEED RECEIVED FROM, LIKE 6P'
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
         TM    WK_STATE,WK_RECEIVED
         BZ    NOT_RECEIVED
         LH    R1,BK_REVISION
         LA    R1,1(,R1)
         STH   R1,BK_REVISION
         PERFORM SETTLE_ITEMS
         MFUPDATE BOOKINGS,AREA=BK_RECORD,LENGTH=(0)
         ENDROUT
*
* Confirms sales, carries out cancellations and indexes the names.
* Out: R0 the length of the record.
SETTLE_ITEMS ROUTINE
         MVC   NX_SERIAL,BK_SERIAL
         LA    THIS,BK_ITEMS
         DO    WHILE=(CLI,IT_SIZE,NE,0)
           IF    (CLI,IT_TYPE,EQ,IT_NAME)
             LA    R2,IT_TEXT   A surname already there gives code 4
             PERFORM INDEX_SURNAME
             MFADD NAMES,AREA=NX_RECORD,LENGTH=NX_SIZE
             NEXTITEM
           ELSEIF (CLI,IT_TYPE,NE,IT_SEGMENT)
             NEXTITEM
           ELSEIF (CLC,SG_STATUS,EQ,=C'XX')
             PERFORM RETURN_SEATS
             PERFORM DROP_ITEM
           ELSE
             SR    R0,R0
             IC    R0,SG_SEATS
             IF    (CH,R0,NE,WK_NAMES)
               DECLINE 'NEED AS MANY NAMES AS SEATS ON EACH SEGMENT'
             ENDIF
             IF    (CLC,SG_STATUS,EQ,=C'SS')
               MVC   SG_STATUS,=C'HK'
               OI    CX_FLAGS,CX_HOLD_STALE
             ENDIF
             NEXTITEM
           ENDIF
         ENDDO
         LA    R0,BK_HEADER_SIZE
         AH    R0,WK_ITEM_BYTES
         ENDROUT
*
         COPY  SCANNING
         COPY  LINES
         COPY  ITEMS
         COPY  SEATS
         COPY  SALES
         COPY  SPELLING
         COPY  LOCATORS
         ENDMOD
         END
