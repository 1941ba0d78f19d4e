* SEGMENTS: finds the segment that an entry names. Needs SCANNING.
*
* A number as the itinerary shows it. Out: THIS.
READ_SEGMENT ROUTINE
         PERFORM READ_NUMBER
         IF    (Z)
           MISTAKE 'THE NUMBER OF A SEGMENT IS MISSING'
         ENDIF
         LR    R2,R1
         LA    THIS,BK_ITEMS
         DO    INF
           IF    (CLI,IT_SIZE,EQ,0)
             DECLINE 'THE ITINERARY HAS NO SUCH SEGMENT'
           ELSEIF (CLI,IT_TYPE,EQ,IT_SEGMENT)
             SH    R2,=H'1'
             DOEXIT (Z)
           ENDIF
           NEXTITEM
         ENDDO
         ENDROUT
