* RESNAMES: finds bookings by a passenger's name. Reenterable.
*
*   *-RIVERA     By surname
*   *-RIVERA/A   And by the start of the given name
*   *0           Go on with the search
*
* The index has only the start of a surname, so each booking that it
* points to is read and compared in full.
*
* In:   CURSOR at the hyphen or the zero.
* Out:  one match, for RESFIND to retrieve; or a numbered list.
* Uses: R4 and R5 for locators, R6 a count.
         COPY  LAYOUTS
MATCH_LIMIT      EQU   20       Lines in a list
SEARCH_LIMIT     EQU   4        Keeps a message within its CPU time
BROWSE_LIMIT     EQU   2000     Bookings that one entry looks through
*
* After the serial numbers of the lines, the work area has the search.
RESUME           EQU   WK_LINES+4*MATCH_LIMIT,4   The last one examined
HAS_MORE         EQU   RESUME+4,1      Nonzero if the search stopped
WANTED           EQU   HAS_MORE+1,1    Plain, with a slash; 0 ends it
WANTED_LIMIT     EQU   80
IS_FIRST_PAGE    EQU   CX_LOCAL,1
*
RESNAMES MODULE
         LH    R1,CX_SEARCHES
         IF    (CH,R1,EQ,=Y(SEARCH_LIMIT))
           DECLINE 'TOO MANY SEARCHES BY NAME FOR ONE MESSAGE'
         ENDIF
         LA    R1,1(,R1)
         STH   R1,CX_SEARCHES
         IF    (CLI,0(CURSOR),EQ,C'-')
           MVI   IS_FIRST_PAGE,1
           PERFORM CLEAR_LIST
           MVI   WK_LIST_KIND,WK_NAME_LIST
           PERFORM READ_WANTED
         ELSE
           MVI   IS_FIRST_PAGE,0
           LA    CURSOR,1(,CURSOR)
           PERFORM READ_END
           IF    (CLI,WK_LIST_KIND,NE,WK_NAME_LIST)
             DECLINE 'LIST NAMES FIRST, LIKE *-RIVERA'
           ELSEIF (CLI,HAS_MORE,EQ,0)
             DECLINE 'NO MORE BOOKINGS HAVE THAT NAME'
           ENDIF
         ENDIF
         TM    WK_STATE,WK_CHANGED
         BO    UNFINISHED
         PERFORM SEARCH
         IF    (CLI,IS_FIRST_PAGE,NE,0),AND,(CLI,HAS_MORE,EQ,0)
           IF    (CLC,WK_LINE_COUNT,EQ,=H'0')
             DECLINE 'NO BOOKING HAS THAT NAME'
           ELSEIF (CLC,WK_LINE_COUNT,EQ,=H'1')
             MVC   CX_SERIAL,WK_LINES
             PERFORM CLEAR_LIST
             HANDOVER RESFIND
           ENDIF
         ENDIF
         PERFORM READ_SECRET
         SR    R6,R6
         DO    WHILE=(CH,R6,LT,WK_LINE_COUNT)
           PERFORM SHOW_MATCH
         ENDDO
         IF    (LTR,R6,R6,NZ)
           PUTS  'CHOOSE ONE BY ITS LINE, LIKE *1'
         ELSE
           PUTS  'NONE IN THIS PART OF THE FILE'
         ENDIF
         PERFORM SAY
         IF    (CLI,HAS_MORE,NE,0)
           PUTS  'MORE: *0'
           PERFORM SAY
         ENDIF
         PERFORM CLEAR_BOOKING
         NI    CX_FLAGS,255-CX_SHOW_LATER
         B     ACCEPT
*
* Out: WANTED.
READ_WANTED ROUTINE
         SR    R1,R1
         SR    R3,R3            Its length
         SR    R4,R4            Its slashes
         LA    CURSOR,1(,CURSOR)
         DO    WHILE=(CLI,0(CURSOR),NE,ENTRY_END)
           IC    R1,0(,CURSOR)
           IC    R1,PLAIN(R1)
           LTR   R1,R1
           BZ    BAD_NAME
           IF    (CH,R1,NE,=Y(PUNCTUATION))
             CH    R3,=Y(WANTED_LIMIT)
             BE    BAD_NAME
             STC   R1,WANTED(R3)
             LA    R3,1(,R3)
           ENDIF
           IF    (CLI,0(CURSOR),EQ,C'/')
             LA    R4,1(,R4)
           ENDIF
           LA    CURSOR,1(,CURSOR)
         ENDDO
         LA    R1,WANTED(R3)
         IF    (LTR,R4,R4,Z)
           MVI   0(R1),C'/'
           LA    R1,1(,R1)
         ENDIF
         MVI   0(R1),0
         CLI   WANTED,C'/'
         BE    BAD_NAME
         ENDROUT
BAD_NAME MISTAKE 'A SURNAME FOLLOWS THE *-'
*
* Out: the matches after RESUME in WK_LINES, and HAS_MORE.
SEARCH   ROUTINE
         MVI   HAS_MORE,1
         XC    WK_LINE_COUNT,WK_LINE_COUNT
         LA    R2,WANTED
         PERFORM INDEX_SURNAME
         MVC   NX_SERIAL,RESUME
         DO    FROM=(R6,BROWSE_LIMIT)
           MFBROWSE NAMES,AREA=NX_RECORD,LENGTH=NX_SIZE,FROM=NEXT,     X
               MATCH=L'NX_SURNAME
           IF    (LTR,R15,R15,NZ)
             MVI   HAS_MORE,0
           ENDIF
           DOEXIT (CLI,HAS_MORE,EQ,0)
           L     R3,NX_SERIAL
           PERFORM READ_BOOKING
           PERFORM FIND_PASSENGER
           IF    (CLI,IT_SIZE,NE,0)
             LH    R1,WK_LINE_COUNT
             DOEXIT (CH,R1,EQ,=Y(MATCH_LIMIT))
             LA    R1,1(,R1)
             STH   R1,WK_LINE_COUNT
             SLL   R1,2
             L     R0,NX_SERIAL
             ST    R0,WK_LINES-4(R1)
           ENDIF
           MVC   RESUME,NX_SERIAL
         ENDDO
         ENDROUT
*
* Out: THIS at the first name that starts with WANTED, or at the end.
FIND_PASSENGER ROUTINE LEAF
         LA    THIS,BK_ITEMS
         DO    WHILE=(CLI,IT_SIZE,NE,0)
           IF    (CLI,IT_TYPE,EQ,IT_NAME)
             LA    R2,IT_TEXT
             LA    R3,WANTED
             SR    R15,R15
             IC    R15,IT_SIZE
             AR    R15,THIS
             SR    R0,R0
             SR    R1,R1
             DO    WHILE=(CR,R2,LT,R15)
               IC    R1,0(,R2)
               IC    R1,PLAIN(R1)
               IF    (CH,R1,NE,=Y(PUNCTUATION))
                 IC    R0,0(,R3)
                 DOEXIT (CR,R0,NE,R1)
                 LA    R3,1(,R3)
               ENDIF
               LA    R2,1(,R2)
             ENDDO
             DOEXIT (CLI,0(R3),EQ,0)
           ENDIF
           NEXTITEM
         ENDDO
         ENDROUT
*
* Shows the match after the R6th, with its first flight, and counts it.
SHOW_MATCH ROUTINE
         LA    R6,1(,R6)
         LR    R1,R6
         SLL   R1,2
         L     R3,WK_LINES-4(R1)
         PERFORM READ_BOOKING
         PERFORM MAKE_LOCATOR
         LR    R1,R6
         PUTNUM WIDTH=2
         PUTS  ' '
         PUTS  WK_LOCATOR,6
         PUTS  ' '
         LA    THIS,BK_ITEMS
         DO    WHILE=(CLI,IT_SIZE,NE,0)
           DOEXIT (CLI,IT_TYPE,EQ,IT_SEGMENT)
           NEXTITEM
         ENDDO
         IF    (CLI,IT_SIZE,NE,0)
           PERFORM PUT_SEGMENT
         ELSE
           PUTS  'NO ITINERARY          '
         ENDIF
         PUTS  ' '
         PERFORM FIND_PASSENGER
         PERFORM PUT_ITEM_TEXT
         PERFORM SAY
         ENDROUT
*
         COPY  SCANNING
         COPY  CALENDAR
         COPY  LINES
         COPY  TIMES
         COPY  ITEMS
         COPY  READING
         COPY  SPELLING
         COPY  LOCATORS
         ENDMOD
         END
