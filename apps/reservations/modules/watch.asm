* RESWATCH: declines a locator that no booking has, and tells the
* operator when so many are tried that someone may be guessing.
* Serially reusable.
*
* A declined message is backed out, so no record can keep the count,
* and it spans all terminals, so no work area can. It is kept in the
* module itself, which the supervisor gives to one task at a time. The
* module reads no record, so tasks never queue here for long.
*
* In:   TXTIME.
* Out:  the verdict DECLINED; at most one message in a minute.
* Uses: R3 the seconds gone by, then the count.
         COPY  LAYOUTS
SUSPICIOUS       EQU   100      Misses in one minute
*
RESWATCH MODULE
         L     R3,TXTIME
         SL    R3,SINCE
         IF    (CL,R3,GE,=F'60')
           MVC   SINCE,TXTIME
           XC    MISSES,MISSES
         ENDIF
         L     R3,MISSES
         LA    R3,1(,R3)
         ST    R3,MISSES
         IF    (CH,R3,EQ,=Y(SUSPICIOUS))
           WTO   'RES001W 100 UNKNOWN LOCATORS WERE TRIED IN A MINUTE'
         ENDIF
         DECLINE 'NO BOOKING HAS THAT LOCATOR'
*
SINCE    DC    F'0'             The time of the first miss counted
MISSES   DC    F'0'
         ENDMOD
         END
