# Runs trials (trial.h) on a bare System/370. Each is copied into the windows and entered in the
# problem state; the SVC or program interruption that ends it copies the state back.
# The program lies below 4096, so it needs no base register. This is for the GNU assembler.

        .set    GPR, 0                  # Offsets in a trial.
        .set    FPR, 64
        .set    PSW, 96
        .set    KEYS, 104
        .set    REASON, 107
        .set    MAIN, 112
        .set    TOP, MAIN + 0x340
        .set    TRIAL_BYTES, TOP + 0x120
        .set    CODE, 0x640

        .macro  set_key key, address    # The assembler has no SSK 2,3.
        ic      %r2,\key(%r1)
        l       %r3,\address-origin
        .short  0x0823
        .endm

origin: .long   0, next-origin          # Restart new PSW.
        .org    0x20
svc_old:
        .org    0x28
program_old:
        .org    0x60
        .long   0, svc-origin           # SVC new PSW.
        .long   0, program-origin       # Program new PSW.

        .org    0x200
end:    .long   0                       # The host sets these two.
trial:  .long   0
wait:   .long   0x00020000, 0
enter:  .long   0, 0
block0: .long   0
block1: .long   0x800
last:   .long   0xFFF800
top:    .long   0xFFFF00
saved:  .space  64

next:   l       %r1,trial-origin
        c       %r1,end-origin
        bnl     done-origin
        set_key KEYS, block0
        set_key KEYS+1, block1
        set_key KEYS+2, last
        l       %r3,top-origin
        mvc     CODE(256),MAIN(%r1)
        mvc     CODE+256(256),MAIN+256(%r1)
        mvc     CODE+512(256),MAIN+512(%r1)
        mvc     CODE+768(64),MAIN+768(%r1)
        mvc     0(256,%r3),TOP(%r1)
        mvc     0(32),TOP+256(%r1)
        mvc     enter-origin(8),PSW(%r1)
        ld      %f0,FPR(%r1)
        ld      %f2,FPR+8(%r1)
        ld      %f4,FPR+16(%r1)
        ld      %f6,FPR+24(%r1)
        lm      %r0,%r15,GPR(%r1)
        lpsw    enter-origin

svc:    stm     %r0,%r15,saved-origin
        l       %r1,trial-origin
        mvc     PSW(8,%r1),svc_old-origin
        mvi     REASON(%r1),1
        b       collect-origin

program:
        stm     %r0,%r15,saved-origin
        l       %r1,trial-origin
        mvc     PSW(8,%r1),program_old-origin
        mvi     REASON(%r1),2

collect:
        mvc     GPR(64,%r1),saved-origin
        std     %f0,FPR(%r1)
        std     %f2,FPR+8(%r1)
        std     %f4,FPR+16(%r1)
        std     %f6,FPR+24(%r1)
        l       %r3,top-origin
        mvc     MAIN(256,%r1),CODE
        mvc     MAIN+256(256,%r1),CODE+256
        mvc     MAIN+512(256,%r1),CODE+512
        mvc     MAIN+768(64,%r1),CODE+768
        mvc     TOP(256,%r1),0(%r3)
        mvc     TOP+256(32,%r1),0
        la      %r1,TRIAL_BYTES(%r1)
        st      %r1,trial-origin
        b       next-origin

done:   lpsw    wait-origin
