* FLIGHT: a record of the file FLIGHTS, one dated flight between two
* airports. Copy it into a DSECT, on a fullword.
*
* A sell knows the whole key. The flights of a market (a date and two
* airports) are neighbours, and so are all that leave one airport.
*
* A leg has classes, which count its seats. A through flight has none:
* it lists its legs, and a sale on it counts on each of them.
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
FL_CANCELLED     EQU   C'X'
FL_TIMES         DS    0XL4     Local, in minutes from FL_DATE's start
FL_DEPARTS       DS    H
FL_ARRIVES       DS    H        -1 if the schedule did not say
FL_STOPS         DS    X        0 for a leg
FL_OVERBOOKING   DS    X        Percent, included in the limits
FL_FLAGS         DS    X
FL_WAITED_FOR    EQU   X'80'    It may have records in WAITLIST
FL_SHRUNK        EQU   X'40'    A schedule cut its seats below sales
FL_CLASS_COUNT   DS    X
FL_LATEST        DS    F        The head of its chain; see SG_PREVIOUS
FL_HEADER_SIZE   EQU   *-FL_RECORD
FL_USES          DS    F        Segments with seats, and assigned seats
FL_LEGS          DS    (LEG_LIMIT)XL8  The FL_MARKET of each
                 ORG   FL_USES
FL_CLASSES       DS    26XL8    See CLASS. By cabin, the highest first
FL_ROOM          EQU   *-FL_RECORD
