* OFFERS: what a line of availability stands for.
*
* In: R3 a LINE. Out: its flight's key at R2, on a halfword.
KEY_OF_LINE ROUTINE LEAF
         USING LINE,R3
         MVC   0(L'FL_MARKET,R2),WK_MARKET
         MVC   FL_DESIGNATOR-FL_KEY(L'LN_DESIGNATOR,R2),LN_DESIGNATOR
         SELECT CLI,LN_KIND,EQ
         WHEN  (LN_INBOUND)
           MVC   FL_DESTINATION-FL_KEY(L'LN_VIA,R2),LN_VIA
         WHEN  (LN_ONWARD,LN_NEXT_DAY)
           MVC   FL_ORIGIN-FL_KEY(L'LN_VIA,R2),LN_VIA
         ENDSEL
         IF    (CLI,LN_KIND,EQ,LN_NEXT_DAY)
           LH    R1,0(,R2)
           LA    R1,1(,R1)
           STH   R1,0(,R2)
         ENDIF
         ENDROUT
         DROP  R3
