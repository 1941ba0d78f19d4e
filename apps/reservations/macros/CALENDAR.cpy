* CALENDAR: day numbers and dates, right from 1970 to 2099.
*
* Years here start on 1 March, so that a leap day is a year's last,
* and count from 1968, so that year Y starts on day 1461 * Y / 4.
EPOCH_DAYS       EQU   671      From 1 March 1968 to 1 January 1970
LEAP_DAY         EQU   365      Its place in the year
MONTH_LENGTH     EQU   3        Offsets in a row of MONTHS
MONTH_START      EQU   4
MONTH_NUMBER     EQU   6
MONTH_SIZE       EQU   8
MONTHS   DS    0H
         DC    C'MAR',AL1(31),H'0,3',C'APR',AL1(30),H'31,4'
         DC    C'MAY',AL1(31),H'61,5',C'JUN',AL1(30),H'92,6'
         DC    C'JUL',AL1(31),H'122,7',C'AUG',AL1(31),H'153,8'
         DC    C'SEP',AL1(30),H'184,9',C'OCT',AL1(31),H'214,10'
         DC    C'NOV',AL1(30),H'245,11',C'DEC',AL1(31),H'275,12'
         DC    C'JAN',AL1(31),H'306,1'
LAST_MONTH DC  C'FEB',AL1(29),H'337,2'
*
* In: R1 a day number. Out: R2 its year. Keeps R3.
YEAR_OF  ROUTINE LEAF
         SLL   R1,2
         AH    R1,=Y(4*EPOCH_DAYS+3)
         SR    R0,R0
         D     R0,=F'1461'
         LR    R2,R1
         ENDROUT
*
* In: R2 a year, R3 a place in it. Out: R1 the day number.
DAY_NUMBER ROUTINE LEAF
         LR    R1,R2
         MH    R1,=H'1461'
         SRL   R1,2
         AR    R1,R3
         SH    R1,=Y(EPOCH_DAYS)
         ENDROUT
*
* In: R1 a day number. Out: R1 the day of the month, R2 the year, R3
* the row of MONTHS.
SPLIT_DATE ROUTINE
         PERFORM YEAR_OF
         LR    R1,R0            The remainder counts quarter days
         SRL   R1,2
         LA    R3,LAST_MONTH
         DO    WHILE=(CH,R1,LT,MONTH_START(R3))
           SH    R3,=Y(MONTH_SIZE)
         ENDDO
         SH    R1,MONTH_START(,R3)
         LA    R1,1(,R1)
         ENDROUT
