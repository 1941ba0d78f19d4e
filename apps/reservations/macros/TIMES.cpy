* TIMES: routines that add dates, times and segments to the line. They
* need LINES and CALENDAR.
*
* In: R1 a day number.
PUT_DATE ROUTINE
         PERFORM SPLIT_DATE
         PERFORM PUT_TWO_DIGITS
         PUTS  0(R3),3
         ENDROUT
*
* In: R1 minutes from the start of the day of departure, or -1 for a
* time that is not known.
PUT_TIME ROUTINE
         CH    R1,=H'-1'
         BER   R14
         AH    R1,=Y(DAY_MINUTES)      It may be on the day before
         SR    R0,R0
         D     R0,=F'720'
         LR    R3,R1            Half days
         LR    R1,R0
         SR    R0,R0
         D     R0,=F'60'
         LR    R2,R0
         IF    (LTR,R1,R1,Z)
           LA    R1,12
         ENDIF
         PUTNUM WIDTH=3
         LR    R1,R2
         PERFORM PUT_TWO_DIGITS
         LA    R1,1
         NR    R1,R3
         IF    (Z)
           PUTS  'A'
         ELSE
           PUTS  'P'
         ENDIF
         SRL   R3,1
         IF    (SH,R3,=H'1',M)
           PUTS  '-1'
         ELSEIF (P)
           PUTS  '+'
           LR    R1,R3
           PUTNUM
         ENDIF
         ENDROUT
*
* The flight, class, date and airports of the segment THIS.
PUT_SEGMENT ROUTINE
         PUTS  SG_CARRIER,3
         LH    R1,SG_NUMBER
         PUTNUM WIDTH=4
         PUTS  ' '
         PUTS  SG_CLASS,1
         PUTS  ' '
         LOADDATE R1,SG_DATE
         PERFORM PUT_DATE
         PUTS  ' '
         PUTS  SG_CITIES,6
         ENDROUT
