* FLIGHT: a record of the file FLIGHTS, the seats of one dated flight
* between two airports. Copy it into a DSECT, on a fullword.
*
* A sell knows the whole key. The flights of a market (a date and two
* airports) are neighbours, and so are all that leave one airport.
FL_RECORD        DS    0F
FL_KEY           DS    0XL14
FL_MARKET        DS    0XL8
FL_DATE          DS    H        Days since 1 January 1970, unsigned
FL_ORIGIN        DS    CL3
FL_DESTINATION   DS    CL3
FL_DESIGNATOR    DS    0XL6
FL_CARRIER       DS    CL3      Padded with a blank
FL_SUFFIX        DS    C        Operational suffix; blank
FL_NUMBER        DS    H
FL_VERSION       DS    X        LAYOUT_VERSION
FL_STATUS        DS    C
FL_OPEN          EQU   C'O'     On sale
FL_TIMES         DS    0XL4     Local, in minutes from FL_DATE's start
FL_DEPARTS       DS    H
FL_ARRIVES       DS    H        -1 if the schedule did not say
FL_STOPS         DS    X        0: one leg, whose seats are all here
                 DS    X
FL_CLASS_COUNT   DS    H
FL_LATEST        DS    F        The last booking to join its chain
FL_CLASSES       DS    26XL8    See CLASS. By cabin, the highest first
FL_ROOM          EQU   *-FL_RECORD
