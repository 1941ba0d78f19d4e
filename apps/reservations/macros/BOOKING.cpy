* BOOKING: a record of the file BOOKINGS, one passenger name record
* (PNR). Copy it into a DSECT, on a fullword.
*
* The file HISTORY has each earlier revision in the same layout, with
* the cause and the time of the change that replaced it.
BK_RECORD        DS    0F
BK_HISTORY_KEY   DS    0XL6
BK_SERIAL        DS    F        The key; the locator is made from it
BK_REVISION      DS    H        Counts changes, to detect crossed ones
BK_VERSION       DS    X        LAYOUT_VERSION
BK_CAUSE         DS    C        In HISTORY only
BY_AGENT         EQU   C'A'
BY_WAITLIST      EQU   C'W'
BY_SCHEDULE      EQU   C'S'
BY_TIME_LIMIT    EQU   C'T'
BY_PURGE         EQU   C'P'
BK_TIME          DS    F        TXTIME of the first end
BK_HEADER_SIZE   EQU   *-BK_RECORD
BK_ITEMS         DS    XL1748   See ITEM. In the order of entry
BK_ROOM          EQU   *-BK_RECORD
