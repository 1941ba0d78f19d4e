* TRAVEL: routines that read dates and airports, and decline what is
* neither. They need SCANNING and CALENDAR.
*
* A date such as 15JAN. Out: R1 the next such day from the business
* date on.
READ_DATE ROUTINE
         PERFORM READ_NUMBER
         BZ    BAD_DATE
         LA    R3,MONTHS
         LA    R0,LAST_MONTH
         DO    WHILE=(CLC,0(3,R3),NE,0(CURSOR))
           CR    R3,R0
           BE    BAD_DATE
           LA    R3,MONTH_SIZE(,R3)
         ENDDO
         LA    CURSOR,3(,CURSOR)
         SR    R0,R0
         IC    R0,MONTH_LENGTH(,R3)
         CR    R1,R0
         BH    BAD_DATE
         LH    R3,MONTH_START(,R3)
         AR    R3,R1
         BCTR  R3,0
         L     R1,TXDATE
         PERFORM YEAR_OF
         IF    (CH,R3,EQ,=Y(LEAP_DAY))
           O     R2,=F'3'       Only every fourth year ends with one
         ENDIF
         PERFORM DAY_NUMBER
         IF    (C,R1,LT,TXDATE)
           LA    R2,1(,R2)
           PERFORM DAY_NUMBER
         ENDIF
         ENDROUT
BAD_DATE MISTAKE 'THE DATE IS NOT A DAY AND A MONTH, LIKE 15JAN'
*
* A date and two airports. Out: FL_MARKET.
READ_MARKET ROUTINE
         PERFORM READ_DATE
         STH   R1,FL_DATE
         MVC   FL_ORIGIN(6),0(CURSOR)
         DO    FROM=(R1,6)
           CLI   0(CURSOR),C'A'
           BL    BAD_AIRPORTS
           CLI   0(CURSOR),C'Z'
           BH    BAD_AIRPORTS
           LA    CURSOR,1(,CURSOR)
         ENDDO
         ENDROUT
BAD_AIRPORTS MISTAKE 'TWO AIRPORTS, LIKE JFKLAX, FOLLOW THE DATE'
*
* A class. Out: R0 its letter.
READ_CLASS ROUTINE LEAF
         IF    (CLI,0(CURSOR),LT,C'A'),OR,(CLI,0(CURSOR),GT,C'Z')
           MISTAKE 'THE CLASS IS ONE LETTER, LIKE Y'
         ENDIF
         IC    R0,0(,CURSOR)
         LA    CURSOR,1(,CURSOR)
         ENDROUT
