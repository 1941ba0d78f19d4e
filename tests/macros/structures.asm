* Runs each form of the structured macros. Returns 0, or abends.
         COPY  ASMMSP
FORMS    CSECT
         YREGS
         REGEQU
         SAVE  (14,12)
         LR    R12,R15
         USING FORMS,R12
* Forms of test
         SR    R2,R2
         IF    (Z),AND,(LTR,R2,R2,Z),AND,(8),THEN
           LA    R2,1
         ENDIF
         IF    (TM,FLAGS,X'81',M),AND,(CLC,TEXT,EQ,=C'A, ''&&')
           LA    R2,2(,R2)
         ENDIF
         if    (cli,text,ge,c'A'),and,(c,r2,ten,l),and,(cr,2,8,2)
           la    r2,4(,r2)
         endif
         CR    R2,R2
         IF    CC=EQUAL
           LA    R2,8(,R2)
         ENDIF
         IF    CLC,TEXT(3),EQ,=C'A, ',AND,Z,AND,LTR,R2,R2,P,THEN
           LA    R2,16(,R2)
         ENDIF
         IF    ((LTR,R2,R2,Z),OR,(P))
           LA    R2,32(,R2)
         ENDIF
         IF    LTR,R2,R2,M
           SR    R2,R2
         ENDIF
         CHECKEQ R2,63
* Chains and SELECT: R2 gets a hexadecimal digit for each pass
         SR    R2,R2
         DO    FROM=(R3,4)
           SLL   R2,4
           IF    (CH,R3,EQ,=H'4')
             LA    R2,1(,R2)
           ELSEIF (CH,R3,GT,=H'1')
             IF    (CH,R3,EQ,=H'3')
               LA    R2,2(,R2)
             ELSE
               LA    R2,3(,R2)
             ENDIF
           ELSE
             LA    R2,4(,R2)
           ENDIF
         ENDDO
         CHECKEQ R2,X'1234'
         SR    R2,R2
         DO    FROM=(R3,L'TEXT)
           SLL   R2,4
           LA    R4,TEXT-1(R3)
           SELECT CLI,0(R4),EQ
           WHEN  (C',',C' ')
             LA    R2,1(,R2)
           WHEN  C'A'
             LA    R2,2(,R2)
           WHEN  (C' ',C'''')
             LA    R2,3(,R2)
           OTHRWISE
             SELECT ,
             WHEN  (LTR,R3,R3,M),OR,(LTR,R3,R3,Z)
               LA    R2,9(,R2)
             WHEN  (LTR,R3,R3,P)
               LA    R2,4(,R2)
             ENDSEL
           ENDSEL
         ENDDO
         CHECKEQ R2,X'43112'
* Counts: R2 adds up the index
         SR    R2,R2
         DO    FROM=(R3,1),TO=(R5,TEN),BY=(R4,THREE)
           AR    R2,R3
         ENDDO
         CHECKEQ R2,1+4+7+10
         DO    FROM=(R3,5000),TO=(R5,0),BY=(R4,-2500)
           AR    R2,R3
         ENDDO
         CHECKEQ R2,22+5000+2500
         SR    R2,R2
         LA    R6,4
         DO    BCTR,FROM=(R3,(R6)),BY=(R4)
           AR    R2,R3
         ENDDO
         DO    FROM=(R6)
           AR    R2,R6
         ENDDO
         DO    FROM=(R3,EQUAL),WHILE=(CH,R3,GT,=H'6')
           AR    R2,R3
         ENDDO
         DO    FROM=(R3,=H'9'),UNTIL=(CH,R3,EQ,=H'8')
           AR    R2,R3
         ENDDO
         CHECKEQ R2,10+10+8+7+9+8
* Ways out
         SR    R2,R2
         DO    FROM=(R3,5),LABEL=OUTER
INNER      DO    INF
             LA    R2,1(,R2)
             DO    ,
               DOEXIT (CH,R3,EQ,=H'2'),DO=OUTER
               IF    (CH,R3,EQ,=H'4')
                 ITERATE OUTER
               ENDIF
               ASMLEAVE INNER
             ENDDO
             DC    H'0'
           ENDDO
           LA    R2,16(,R2)
         ENDDO
         CHECKEQ R2,4+2*16
         SR    R2,R2
         DO    WHILE=(CH,R2,LT,THREE)
           LA    R2,1(,R2)
           DO    UNTIL=(CR,R2,EQ,R2)
             ITERATE ,
             DC    H'0'
           ENDDO
           ITERATE
           DC    H'0'
         ENDDO
         DO    ONCE
           LA    R2,1(,R2)
           IF    (CH,R2,LT,=H'6')
             ITERATE
           ENDIF
         ENDDO
         DO    WHILE=(LTR,R2,R2,Z)
           DC    H'0'
         ENDDO
         CHECKEQ R2,6
* Nothing is generated that a person would leave out
TIGHT    DO    UNTIL=(LTR,R2,R2,NZ)
           DOEXIT (Z),OR,(O)
         ENDDO
         LA    R2,*-TIGHT
         CHECKEQ R2,4+4+2+4
         RETURN (14,12),RC=0
EQUAL    EQU   8
TEN      DC    F'10'
THREE    DC    H'3'
FLAGS    DC    X'80'
TEXT     DC    C'A, ''&&'
         END
