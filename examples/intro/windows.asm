; An intro for 32-bit Windows. It plays the song while a thread renders it, until the end or the Escape key.
; docs/native-intros.md shows how to link it.
%include "song.asm"

WAVE_MAPPER     equ -1
WHDR_DONE       equ 1
VK_ESCAPE       equ 27
HEAD_START_MS   equ 1000
FRAME_BYTES     equ SU_CHANNEL_COUNT * SU_SAMPLE_SIZE
%ifdef SU_SAMPLE_FLOAT
FORMAT_TAG      equ 3
%else
FORMAT_TAG      equ 1
%endif

; Calls a function of Windows, with its arguments in the order of C.
%macro invoke 1-*
        %xdefine %%import __imp__%1@%eval(4 * (%0 - 1))
        extern %%import
        %rep %0 - 1
        %rotate -1
        push    %1
        %endrep
        call    [%%import]
%endmacro

section .bss bss
audio:  resb    SU_LENGTH_IN_SAMPLES * FRAME_BYTES
device: resd    1

section .data data align=1
format: dw      FORMAT_TAG, SU_CHANNEL_COUNT
        dd      SU_SAMPLE_RATE, SU_SAMPLE_RATE * FRAME_BYTES
        dw      FRAME_BYTES, 8 * SU_SAMPLE_SIZE, 0
header: dd      audio, SU_LENGTH_IN_SAMPLES * FRAME_BYTES, 0, 0
flags:  dd      0, 0, 0, 0
HEADER_BYTES    equ $ - header

section .text code align=1
global _main
_main:
%ifdef SU_LOAD_GMDLS
        call    _su_load_gmdls@0
%endif
        invoke  CreateThread, 0, 0, su_render_song, audio, 0, 0
        invoke  Sleep, HEAD_START_MS
        invoke  waveOutOpen, device, WAVE_MAPPER, format, 0, 0, 0
        test    eax, eax
        jnz     .done                           ; there is no sound device
        invoke  waveOutPrepareHeader, dword [device], header, HEADER_BYTES
        invoke  waveOutWrite, dword [device], header, HEADER_BYTES
.frame:                                         ; an intro draws here
        invoke  Sleep, 16
        invoke  GetAsyncKeyState, VK_ESCAPE
        test    ax, ax
        jnz     .done
        test    byte [flags], WHDR_DONE
        jz      .frame
.done:
        invoke  ExitProcess, 0
