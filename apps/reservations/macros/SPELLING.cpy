* SPELLING: names are found by their letters and digits alone, without
* accents, so that O'NEIL-PEREZ is ONEILPEREZ however it was typed.
*
* What each character of a message in upper case counts as.
NOT_IN_NAMES     EQU   0
PUNCTUATION      EQU   1
PLAIN    DC    256AL1(NOT_IN_NAMES)
         ORG   PLAIN+C' '
         DC    AL1(PUNCTUATION)
         ORG   PLAIN+C'.'
         DC    AL1(PUNCTUATION)
         ORG   PLAIN+X'59'      Sharp s
         DC    C'S'
         ORG   PLAIN+C'-'
         DC    AL1(PUNCTUATION),C'/',C'AAAAAACN'
         ORG   PLAIN+C','
         DC    AL1(PUNCTUATION)
         ORG   PLAIN+X'71'
         DC    C'EEEEIIII'
         ORG   PLAIN+X'7D'      Apostrophe
         DC    AL1(PUNCTUATION)
         ORG   PLAIN+X'80'      O with a stroke
         DC    C'O'
         ORG   PLAIN+X'9E'      AE
         DC    C'A'
         ORG   PLAIN+X'AC'      Eth, Y with an acute, thorn
         DC    C'DYT'
         ORG   PLAIN+C'A'
         DC    C'ABCDEFGHI'
         ORG   PLAIN+C'J'
         DC    C'JKLMNOPQR'
         ORG   PLAIN+X'DF'      y with a diaeresis has no capital here
         DC    C'Y'
         ORG   PLAIN+C'S'
         DC    C'STUVWXYZ',AL1(NOT_IN_NAMES),C'OOOOO'
         DC    C'0123456789',AL1(NOT_IN_NAMES),C'UUUU'
         ORG
*
* In: R2 a name with a slash. Out: NX_SURNAME.
INDEX_SURNAME ROUTINE LEAF
         XC    NX_SURNAME,NX_SURNAME
         SR    R1,R1
         SR    R3,R3
         DO    WHILE=(CLI,0(R2),NE,C'/')
           IC    R1,0(,R2)
           IC    R1,PLAIN(R1)
           IF    (CH,R1,GT,=Y(PUNCTUATION))
             STC   R1,NX_SURNAME(R3)
             LA    R3,1(,R3)
           ENDIF
           DOEXIT (CH,R3,EQ,=Y(L'NX_SURNAME))
           LA    R2,1(,R2)
         ENDDO
         ENDROUT
