#include "emu360/base/random.h"
#include "tests/asm/check.h"

#include <stdio.h>

Test(constants, every_type_with_its_modifiers) {
    static const example examples[] = {
        {" DC C'A''B&&C'", "C17DC250C3"},
        {" DC CL4'AB',CL1'XY',2C'a,'", "C1C24040 E7 816B816B"},
        {" DC CL2'',CA'A',CAL2'A'", "4040 41 4120"},
        {" DC C'\xC2\xAC\xC2\xA7\xC3\xA9'", "5FB551"},
        {" DC X'1,23,456',XL1'1234',XL3'AB',X'12 34'", "01230456 34 0000AB 1234"},
        {" DC B'101',BL2'1',B'100000000',BL1'111110000'", "05 0001 0100 F0"},
        {" DC P'12',P'-123',PL1'987',PL3'+1.5',P'1,-2'", "012C 123D 7C 00015C 1C2D"},
        {" DC Z'12',Z'-1',ZL3'5',ZL1'789'", "F1C2 D1 F0F0C5 C9"},
        {" DC F'1,-1',H'-32768',FL1'127',FL3'-2'", "00000001FFFFFFFF 8000 7F FFFFFE"},
        {" DC FL8'-9223372036854775808',FD'1'", "8000000000000000 0000000000000001"},
        {" DC H'1.5,2.49,-1.5,1E3,25E-1'", "0002 0002 FFFE 03E8 0003"},
        {" DC HS8'1.5',HS-2'10',HE2'3',HS4E-1'5',HS(1+1)'1'", "0180 0003 012C 0008 0004"},
        {" DC E'1,-1,0,0.5,0.1,100'", "41100000 C1100000 00000000 40800000 4019999A 42640000"},
        {" DC D'0.1,3.141592653589793238'", "401999999999999A 413243F6A8885A31"},
        {" DC E'0.99999999',E'7.2E75',E'5.4E-79'", "41100000 7FFEB0E4 001001D1"},
        {" DC L'0.1,-1'", "4019999999999999 329999999999999A C110000000000000 B300000000000000"},
        {" DC ES2'1',EE2'1',EL2'1.04',DL5'0.1'", "43001000 42640000 4111 401999999A"},
        {" DC A(1,-1),Y(2),AL1(258),AL3(C'AB')", "00000001FFFFFFFF 0002 02 00C1C2"},
        {" DC 4AL1(*-X)|X EQU *-4", "00010203"},
        {" USING *,12| DC S(X,5(3),7)|X DS 0H", "C006 3005 0007"},
        {" DC C'A',F'1',C'B',H'2',C'C',D'0'",
         "C1000000 00000001 C200 0002 C3000000 0000000000000000"},
        {" DC C'A'| DS F| DC C'B'| DC 0H'0'| DC X'1'", "C1.............. C200 01"},
        {" DC BL.3'101',FL.5'-1',XL.4'A'| DC X'1'", "BFA0 01"},
        {" DC 3FL.12'1',C'A',CL.12'AB',AL.4(3)", "0010010010 C1 C1C3"},
        {" DC BL.1'1',5BL.3'011',3XL.8'5A'", "B6DB 5A5A5A"},
        {" DC FL.10'161,21,57',PL.12'1'", "28415 0E407 00"},
        {" DC (N)C'A',CL(N+1)'B'|N EQU 2", "C1C1 C24040"},
        {" DS A(NOWHERE),0V(NONE),C'AB',XL2| DC X'1'", "................ 01"},
        {"P DS PL3'1.25'|F DS FS4| DC AL1(L'P,S'P,I'P,S'F,I'F,T'P)",
         "................ 030203041BD7"},
        {" CCW 2,X,X'20',80|X CCW1 1,X,0,1", "0200000820000050 0100000100000008"},
    };
    FOR_EACH(each, examples) {
        expect_code(each->source, each->expected, NULL);
    }
}

// A long number is an integer times a power of 16, so its decimal form is exact and must come back.
Test(constants, exact_floating_point_values_and_their_halfway_points) {
    random_stream random = {360};
    for (int round = 0; round < 300; round++) {
        uint64_t fraction = random_next(&random) >> 8 | UINT64_C(1) << 52;
        int power = (int)random_below(&random, 10) + 6;
        long double exact = (long double)fraction;
        for (int step = power; step < 14; step++)
            exact /= 16;
        for (int step = 14; step < power; step++)
            exact *= 16;
        uint64_t rounded = (fraction + (UINT64_C(1) << 31)) >> 32;
        char source[200], expected[40];
        snprintf(source, sizeof source, " DC D'%.32Lf'| DC E'-%.32Lf'", exact, exact);
        snprintf(expected, sizeof expected, "%02X%014llX %02X%06llX", 64 + power,
                 (unsigned long long)fraction, 192 + power, (unsigned long long)rounded);
        expect_code(source, expected, NULL);
    }
    expect_code(" DC E'1.000000476837158203125,1.000000476837158203124'", "41100001 41100000",
                NULL);
}

Test(constants, faults_are_named) {
    static const example examples[] = {
        {" DC H'32768'", "does not fit in a signed field of 16 bits"},
        {" DC F'1E999999999999'", "does not fit"},
        {" DC E'1E76'", "outside the range"},
        {" DC D'1E-80'", "outside the range"},
        {" DC ES6'1'", "no digits in the fraction"},
        {" DC X'1G'", "G is not a hexadecimal digit"},
        {" DC B'12'", "2 is not a binary digit"},
        {" DC P'1E2'", "not a decimal number"},
        {" DC P'12345678901234567890123456789012'", "16 bytes at most"},
        {" DC C'OPEN", "closing apostrophe is missing"},
        {" DC C'\xE2\x82\xAC'", "not in EBCDIC code page 037"},
        {" DC F", "a value between apostrophes"},
        {" DC W'1'", "a type of constant"},
        {" DC FL9'1'", "the length is 9; it must be 1 to 8"},
        {"X DC AL1(X)", "2 to 4 whole bytes"},
        {" DC Q(X)|X DS F", "not the name of a DXD"},
        {" DC (0-1)C'A'", "the duplication factor is -1"},
    };
    FOR_EACH(each, examples) {
        expect_message(each->source, 8, each->expected, NULL);
    }
    expect_message(" DC A(D)|D DSECT", 4, "D is a dummy section", NULL);
}
