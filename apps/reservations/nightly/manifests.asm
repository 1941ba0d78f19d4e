* RESMANIF: the last step of the manifests. Prints each leg's
* passengers under a heading, and counts them.
*
* In:   BOARDERS, sorted by leg and name.
         COPY  LAYOUTS
*
RESMANIF MODULE FIRST=JOB
         PERFORM START_JOB
         OPEN  (BOARDERS,(INPUT))
         DO    INF
           GET   BOARDERS,BD_RECORD
           IF    (CLC,BD_LEG,NE,FL_KEY)
             PERFORM END_LEG
             TALLY LEG_COUNT
             MVC   FL_KEY,BD_LEG
             PUTS  'MANIFEST '
             PERFORM PUT_FLIGHT
             PERFORM SAY
           ENDIF
           TALLY PASSENGER_COUNT
           PUTS  '  '
           PUTS  BD_LOCATOR,6
           PUTS  ' '
           PUTS  BD_CLASS,1
           PUTS  ' '
           PUTS  BD_STATUS,2
           PUTS  ' '
           PUTS  BD_SEAT,3
           PUTS  ' '
           PUTS  BD_CITIES,6
           PUTS  ' '
           PUTS  BD_NAME,80
           PERFORM SAY
         ENDDO
NO_MORE  PERFORM END_LEG
         CLOSE (BOARDERS)
         TOTAL 'LEGS WITH PASSENGERS ',LEG_COUNT
         B     ACCEPT
*
END_LEG  ROUTINE
         IF    (CLC,PASSENGER_COUNT,NE,=F'0')
           TOTAL '  PASSENGERS ',PASSENGER_COUNT
           XC    PASSENGER_COUNT,PASSENGER_COUNT
         ENDIF
         ENDROUT
*
LEG_COUNT DC   F'0'
PASSENGER_COUNT DC F'0'
         COPY  BOARDER
BOARDERS DCB   DDNAME=BOARDERS,DSORG=PS,MACRF=GM,RECFM=FB,LRECL=112,   X
               EODAD=NO_MORE
*
         COPY  JOB
         ENDMOD
         END
