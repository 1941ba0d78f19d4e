* RESFIELD: adds what a booking says of its passengers. Reenterable.
*
*   -RIVERA/ANA MS   -2RIVERA/ANA MS/LUIS MR   Names
*   9212-555-0100    Phone          7TAW/  7TAW10JAN/   Ticketing
*   6P               Received from  5text               Remark
*   -2@  91@  51@    Remove the second name, the first phone or remark
*   91@555-0101      Remove it, and add this one
*
* These come in runs, so it goes on to the next entry while that is
* one of them, which saves a LINK for each.
*
* In:   CURSOR at the entry.
* Out:  new items in the work area.
* Uses: R4 a text or a surname, R5 its length, R6 names still to come.
         COPY  LAYOUTS
TEXT_LIMIT       EQU   120
NAME_LIMIT       EQU   80       With the slash
PHONE_DIGITS     EQU   3        At least
*
RESFIELD MODULE
         DO    INF
           SELECT CLI,0(CURSOR),EQ
           WHEN  (C'-')
             LA    R6,IT_NAME
             PERFORM REMOVE_FIRST
             IF    (NE)
               PERFORM ADD_NAMES
             ENDIF
           WHEN  (C'9')
             LA    R6,IT_PHONE
             PERFORM REMOVE_FIRST
             IF    (NE)
               PERFORM ADD_PHONE
             ENDIF
           WHEN  (C'7')
             PERFORM SET_TICKETING
           WHEN  (C'6')
             PERFORM SET_RECEIVED
           WHEN  (C'5')
             LA    R6,IT_REMARK
             PERFORM REMOVE_FIRST
             IF    (NE)
               PERFORM READ_TEXT
               LA    R1,IT_REMARK
               PERFORM ADD_TEXT
             ENDIF
           OTHRWISE
             B     ACCEPT
           ENDSEL
           LA    CURSOR,1(,CURSOR)     Past ENTRY_END
           ST    CURSOR,CX_ENTRY
         ENDDO
*
* If a number and an at sign come next, removes that item of type R6.
* Out: condition code equal if that was the whole entry; or else CURSOR
* just before what is to be added.
REMOVE_FIRST ROUTINE LEAF
         CLI   2(CURSOR),C'@'
         BE    REMOVE
         CLI   3(CURSOR),C'@'
         BNER  R14
         CLI   2(CURSOR),C'0'
         BLR   R14
REMOVE   ROUTINE
         CLI   1(CURSOR),C'0'
         BLR   R14
         LA    CURSOR,1(,CURSOR)
         PERFORM READ_NUMBER
         IF    (CLI,0(CURSOR),NE,C'@')
           MISTAKE 'A NUMBER COMES BEFORE THE @'
         ENDIF
         LR    R4,R1
         SR    R5,R5            How many there were
         LA    THIS,BK_ITEMS
         DO    WHILE=(CLI,IT_SIZE,NE,0)
           EX    R6,COMPARE_TYPE
           IF    (E)
             LA    R5,1(,R5)
             IF    (CR,R5,EQ,R4)
               PERFORM DROP_ITEM
               ITERATE
             ENDIF
           ENDIF
           NEXTITEM
         ENDDO
         IF    (LTR,R4,R4,Z),OR,(CR,R4,GT,R5)
           DECLINE 'THE BOOKING HAS NONE WITH THAT NUMBER'
         ENDIF
         OI    WK_STATE,WK_CHANGED
         BCTR  R5,0
         IF    (CH,R6,EQ,=Y(IT_NAME))
           STH   R5,WK_NAMES
           OI    WK_STATE,WK_RENAMED
         ELSEIF (CH,R6,EQ,=Y(IT_PHONE)),AND,(LTR,R5,R5,Z)
           NI    WK_STATE,255-WK_PHONED
         ENDIF
         IF    (CLI,BK_ITEMS,EQ,0)     Nothing is left to end or ignore
           PERFORM CLEAR_BOOKING
         ENDIF
         LR    R4,CURSOR
         LA    CURSOR,1(,CURSOR)
         PERFORM SKIP_BLANKS
         IF    (NE)
           LR    CURSOR,R4
         ENDIF
         ENDROUT
*
ADD_NAMES ROUTINE
         LA    CURSOR,1(,CURSOR)
         LA    R6,1
         IF    (CLI,0(CURSOR),GE,C'0'),AND,(CLI,0(CURSOR),LE,C'9')
           PERFORM READ_NUMBER
           BZ    WRONG_COUNT
           LR    R6,R1
         ENDIF
         PERFORM READ_NAME_PART
         LR    R4,R2
         LR    R5,R3
         IF    (CLI,0(CURSOR),NE,C'/')
           MISTAKE 'A SLASH AND A GIVEN NAME FOLLOW THE SURNAME'
         ENDIF
         DO    WHILE=(CLI,0(CURSOR),EQ,C'/')
           LA    CURSOR,1(,CURSOR)
           PERFORM READ_NAME_PART
           LA    R0,1+IT_TEXT-ITEM(R3,R5)
           IF    (CH,R0,GT,=Y(NAME_LIMIT+IT_TEXT-ITEM))
             DECLINE 'A NAME HAS AT MOST 80 CHARACTERS'
           ENDIF
           LA    R1,IT_NAME
           PERFORM ADD_ITEM
           EX    R5,MOVE_TEXT   The surname and the slash's place
           LA    R1,IT_TEXT(R5)
           MVI   0(R1),C'/'
           BCTR  R3,0
           EX    R3,MOVE_GIVEN_NAME
           LH    R1,WK_NAMES
           LA    R1,1(,R1)
           STH   R1,WK_NAMES
           BCTR  R6,0
         ENDDO
         LTR   R6,R6
         BNZ   WRONG_COUNT
         ENDROUT
WRONG_COUNT MISTAKE 'THE NUMBER AFTER THE - COUNTS THE GIVEN NAMES'
MOVE_GIVEN_NAME MVC 1(0,R1),0(R2)
*
* Reads up to a slash or the end. Out: R2 the text and R3 its length,
* without the blanks around it.
READ_NAME_PART ROUTINE
         PERFORM SKIP_BLANKS
         LR    R2,CURSOR
         SR    R1,R1
         SR    R15,R15          Becomes a letter, if there is one
         DO    INF
           IC    R1,0(,CURSOR)
           IC    R1,PLAIN(R1)
           IF    (CH,R1,GE,=Y(C'A'))
             LR    R15,R1
           ELSE
             DOEXIT (CH,R1,NE,=Y(PUNCTUATION))
           ENDIF
           LA    CURSOR,1(,CURSOR)
         ENDDO
         IF    (CLI,0(CURSOR),NE,C'/'),AND,(CLI,0(CURSOR),NE,ENTRY_END)
           MISTAKE 'A NAME HAS LETTERS, DIGITS, BLANKS AND '' - . ,'
         ENDIF
         IF    (LTR,R15,R15,Z)
           MISTAKE 'THE SURNAME OR A GIVEN NAME IS MISSING'
         ENDIF
         PERFORM MEASURE
         ENDROUT
*
* In: R2 a text that is not all blank and ends at CURSOR. Out: R3 its
* length without trailing blanks.
MEASURE  ROUTINE LEAF
         LR    R3,CURSOR
         DO    UNTIL=(CLI,0(R3),NE,C' ')
           BCTR  R3,0
         ENDDO
         LA    R3,1(,R3)
         SR    R3,R2
         ENDROUT
*
ADD_PHONE ROUTINE
         PERFORM READ_TEXT
         LA    R0,PHONE_DIGITS
         LR    R1,R4
         DO    UNTIL=(LTR,R0,R0,Z)
           IF    (CR,R1,EQ,CURSOR)
             MISTAKE 'A PHONE NUMBER HAS AT LEAST 3 DIGITS'
           ENDIF
           IF    (CLI,0(R1),GE,C'0'),AND,(CLI,0(R1),LE,C'9')
             BCTR  R0,0
           ENDIF
           LA    R1,1(,R1)
         ENDDO
         LA    R1,IT_PHONE
         PERFORM ADD_TEXT
         OI    WK_STATE,WK_PHONED
         ENDROUT
*
SET_TICKETING ROUTINE
         IF    (CLC,1(3,CURSOR),NE,=C'TAW')
           MISTAKE 'TAW FOLLOWS THE 7'
         ENDIF
         LA    CURSOR,4(,CURSOR)
         SR    R5,R5
         IF    (CLI,0(CURSOR),GE,C'A')
           PERFORM READ_DATE
           LR    R5,R1
         ENDIF
         IF    (CLI,0(CURSOR),EQ,C'/')
           LA    CURSOR,1(,CURSOR)
         ENDIF
         PERFORM READ_END
         IF    (TM,WK_STATE,WK_TICKETED,O)
           LA    R6,IT_TICKETING
           PERFORM DROP_OLD
         ENDIF
         LA    R0,IT_TEXT-ITEM+L'IT_TICKET_DATE
         LA    R1,IT_TICKETING
         PERFORM ADD_ITEM
         STH   R5,IT_TICKET_DATE
         OI    WK_STATE,WK_TICKETED
         ENDROUT
*
SET_RECEIVED ROUTINE
         PERFORM READ_TEXT
         IF    (TM,WK_STATE,WK_FILED+WK_RECEIVED,NZ)
           LA    R6,IT_RECEIVED
           PERFORM DROP_OLD
         ENDIF
         LA    R1,IT_RECEIVED
         PERFORM ADD_TEXT
         OI    WK_STATE,WK_RECEIVED
         ENDROUT
*
* In: R6 a type of which a booking keeps only the latest item.
DROP_OLD ROUTINE
         LA    THIS,BK_ITEMS
         DO    WHILE=(CLI,IT_SIZE,NE,0)
           EX    R6,COMPARE_TYPE
           IF    (E)
             PERFORM DROP_ITEM
           ELSE
             NEXTITEM
           ENDIF
         ENDDO
         ENDROUT
COMPARE_TYPE CLI IT_TYPE,0
*
* Reads the entry after its first character. Out: R4 and R5.
READ_TEXT ROUTINE
         LA    CURSOR,1(,CURSOR)
         PERFORM SKIP_BLANKS
         IF    (E)
           MISTAKE 'THE TEXT IS MISSING'
         ENDIF
         LR    R2,CURSOR
         DO    UNTIL=(CLI,0(CURSOR),EQ,ENTRY_END)
           LA    CURSOR,1(,CURSOR)
         ENDDO
         PERFORM MEASURE
         IF    (CH,R3,GT,=Y(TEXT_LIMIT))
           DECLINE 'A TEXT HAS AT MOST 120 CHARACTERS'
         ENDIF
         LR    R4,R2
         LR    R5,R3
         ENDROUT
*
* In: R1 a type, R4 a text, R5 its length.
ADD_TEXT ROUTINE
         LA    R0,IT_TEXT-ITEM(,R5)
         PERFORM ADD_ITEM
         BCTR  R5,0
         EX    R5,MOVE_TEXT
         ENDROUT
MOVE_TEXT MVC  IT_TEXT(0),0(R4)
*
         COPY  SCANNING
         COPY  CALENDAR
         COPY  TRAVEL
         COPY  ITEMS
         COPY  SPELLING
         ENDMOD
         END
