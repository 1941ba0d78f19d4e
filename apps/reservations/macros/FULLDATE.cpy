* FULLDATE: adds dates with their years to the line. Needs LINES and
* CALENDAR.
*
* In: R1 a day number. Adds a blank and the like of 2013-01-15.
PUT_FULL_DATE ROUTINE
         PERFORM SPLIT_DATE
         LH    R3,MONTH_NUMBER(,R3)
         LA    R0,1968(,R2)
         LR    R2,R1
         LR    R1,R0
         IF    (CH,R3,LT,=H'3')
           LA    R1,1(,R1)
         ENDIF
         PUTNUM WIDTH=5
         PUTS  '-'
         LR    R1,R3
         PERFORM PUT_TWO_DIGITS
         PUTS  '-'
         LR    R1,R2
         PERFORM PUT_TWO_DIGITS
         ENDROUT
