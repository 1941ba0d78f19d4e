* RESHIST: displays a booking's history, newest first. Reenterable.
*
* HISTORY has whole revisions, so a change is shown as the items that
* only the older or only the newer of two revisions has.
*
* In:   the booking in hand, which is on file.
* Uses: R4 the older revision, R5 the newer, R6 the newer one's number.
         COPY  LAYOUTS
REPLY_ROOM       EQU   12000    Bytes; one more change still fits
AREA_SIZE        EQU   BK_ROOM+4
ITEMS            EQU   BK_HEADER_SIZE
IN_BOTH          EQU   0        Replaces an item's type
DAY_SECONDS      EQU   86400
*
RESHIST  MODULE
         GETMAIN R,LV=2*AREA_SIZE
         LR    R4,R1
         LA    R5,AREA_SIZE(,R4)
         LOADDATE R6,BK_REVISION
         DO    WHILE=(LTR,R6,R6,P)
           IF    (CLC,CX_SAID,GT,=A(REPLY_ROOM))
             PUTS  'EARLIER CHANGES ARE NOT SHOWN'
             PERFORM SAY
             ASMLEAVE
           ENDIF
           LR    R2,R5
           PERFORM READ_REVISION
           BCTR  R6,0
           LR    R2,R4
           PERFORM READ_REVISION
           PERFORM SHOW_CHANGE
         ENDDO
         L     R3,BK_TIME
         PERFORM PUT_MOMENT
         PUTS  ' CREATED'
         LR    R2,R5
         SR    R6,R6
         PERFORM READ_REVISION
         PERFORM PUT_SOURCE
         PERFORM SAY
         FREEMAIN R,LV=2*AREA_SIZE,A=(R4)
         B     ACCEPT
*
* In: R2 an area, R6 a revision.
READ_REVISION ROUTINE
         MVC   0(L'BK_SERIAL,R2),BK_SERIAL
         STH   R6,BK_REVISION-BK_RECORD(,R2)
         MFREAD HISTORY,AREA=(R2),LENGTH=BK_ROOM
         IF    (LTR,R15,R15,NZ)        The latest is not history yet
           MFREAD BOOKINGS,AREA=(R2),LENGTH=BK_ROOM
         ENDIF
         IF    (LTR,R15,R15,NZ)
           DECLINE 'THE BOOKING HAS BEEN PURGED'
         ENDIF
         AR    R2,R0
         MVI   0(R2),0
         ENDROUT
*
SHOW_CHANGE ROUTINE
         L     R3,BK_TIME-BK_RECORD(,R4)
         PERFORM PUT_MOMENT
         SELECT CLI,BK_CAUSE-BK_RECORD(R4),EQ
         WHEN  (BY_AGENT)
           PUTS  ' CHANGED'
           PERFORM PUT_SOURCE
         WHEN  (BY_WAITLIST)
           PUTS  ' WAITLIST CLEARED'
         WHEN  (BY_SCHEDULE)
           PUTS  ' SCHEDULE CHANGE'
         WHEN  (BY_TIME_LIMIT)
           PUTS  ' TICKETING TIME LIMIT'
         WHEN  (BY_PURGE)
           PUTS  ' FLIGHT PURGED'
         ENDSEL
         PERFORM SAY
         PERFORM STRIKE_COMMON
         MVC   CX_LOCAL(6),=C'  WAS '
         LA    THIS,ITEMS(,R4)
         PERFORM SHOW_REST
         MVC   CX_LOCAL(6),=C'  NOW '
         LA    THIS,ITEMS(,R5)
         PERFORM SHOW_REST
         ENDROUT
*
* Who the newer revision was received from.
PUT_SOURCE ROUTINE
         LA    THIS,ITEMS(,R5)
         DO    WHILE=(CLI,IT_SIZE,NE,0)
           IF    (CLI,IT_TYPE,EQ,IT_RECEIVED)
             PUTS  ', '
             PERFORM PUT_ITEM
           ENDIF
           NEXTITEM
         ENDDO
         ENDROUT
*
STRIKE_COMMON ROUTINE LEAF
         LA    THIS,ITEMS(,R4)
         DO    WHILE=(CLI,IT_SIZE,NE,0)
           SR    R3,R3
           IC    R3,IT_SIZE
           BCTR  R3,0
           LA    R2,ITEMS(,R5)
           DO    WHILE=(CLI,0(R2),NE,0)
             EX    R3,COMPARE_ITEMS
             IF    (E)
               MVI   IT_TYPE,IN_BOTH
               MVI   IT_TYPE-ITEM(R2),IN_BOTH
               ASMLEAVE
             ENDIF
             SR    R1,R1
             IC    R1,0(,R2)
             AR    R2,R1
           ENDDO
           NEXTITEM
         ENDDO
         ENDROUT
COMPARE_ITEMS CLC ITEM(0),0(R2)
*
* Shows the items from THIS on, each after the word in CX_LOCAL.
SHOW_REST ROUTINE
         DO    WHILE=(CLI,IT_SIZE,NE,0)
           SELECT CLI,IT_TYPE,EQ
           WHEN  (IN_BOTH,IT_RECEIVED,IT_CANCELLED)
           OTHRWISE
             PUTS  CX_LOCAL,6
             PERFORM PUT_ITEM
             PERFORM SAY
           ENDSEL
           NEXTITEM
         ENDDO
         ENDROUT
*
* In: R3 a TXTIME. Adds the like of 15JAN 1432Z.
PUT_MOMENT ROUTINE
         SR    R2,R2
         D     R2,=A(DAY_SECONDS)
         ST    R2,CX_LOCAL
         LR    R1,R3
         PERFORM PUT_DATE
         PUTS  ' '
         SR    R2,R2
         L     R3,CX_LOCAL
         D     R2,=F'3600'
         LR    R1,R3
         PERFORM PUT_TWO_DIGITS
         SRDL  R2,32
         D     R2,=F'60'
         LR    R1,R3
         PERFORM PUT_TWO_DIGITS
         PUTS  'Z'
         ENDROUT
*
         COPY  CALENDAR
         COPY  LINES
         COPY  TIMES
         COPY  PLACES
         COPY  DESCRIBE
         ENDMOD
         END
