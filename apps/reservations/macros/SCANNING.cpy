* SCANNING: routines that read the message at CURSOR and move past
* what they have read.
*
* Up to four digits. Out: R1 their value, R0 how many, and the
* condition code of the value.
READ_NUMBER ROUTINE LEAF
         SR    R0,R0
         SR    R1,R1
         DO    WHILE=(CLI,0(CURSOR),GE,C'0')
           DOEXIT (CLI,0(CURSOR),GT,C'9')
           DOEXIT (CH,R0,EQ,=H'4')
           IC    R15,0(,CURSOR)
           N     R15,=F'15'
           MH    R1,=H'10'
           AR    R1,R15
           AH    R0,=H'1'
           LA    CURSOR,1(,CURSOR)
         ENDDO
         LTR   R1,R1
         ENDROUT
*
* Any blanks. Out: condition code equal at the end of the entry.
SKIP_BLANKS ROUTINE LEAF
         DO    WHILE=(CLI,0(CURSOR),EQ,C' ')
           LA    CURSOR,1(,CURSOR)
         ENDDO
         CLI   0(CURSOR),ENTRY_END
         ENDROUT
*
* The end of the entry, or else it is declined.
READ_END ROUTINE LEAF
         DO    WHILE=(CLI,0(CURSOR),EQ,C' ')
           LA    CURSOR,1(,CURSOR)
         ENDDO
         IF    (CLI,0(CURSOR),NE,ENTRY_END)
           MISTAKE 'THE END OF THE ENTRY IS NOT UNDERSTOOD'
         ENDIF
         ENDROUT
