; Installs for the present user alone, so it needs no administrator. freeze.py gives VERSION, FOLDER, ICON and OUT.
Unicode true
RequestExecutionLevel user
ManifestDPIAware true
SetCompressor /SOLID lzma

!include "MUI2.nsh"
!include "LogicLib.nsh"
!include "x64.nsh"

!define PROGRAM "$INSTDIR\foundryplanner-window.exe"
!define UNINSTALL_KEY "Software\Microsoft\Windows\CurrentVersion\Uninstall\FoundryPlanner"
!define CLASSES "Software\Classes"

Name "FoundryPlanner ${VERSION}"
OutFile "${OUT}"
InstallDir "$LOCALAPPDATA\Programs\FoundryPlanner"

!define MUI_ICON "${ICON}"
!define MUI_UNICON "${ICON}"
!define MUI_FINISHPAGE_RUN "${PROGRAM}"
!insertmacro MUI_PAGE_WELCOME
!insertmacro MUI_PAGE_LICENSE "${FOLDER}\licences\LICENSE.txt"
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE "English"
!insertmacro MUI_LANGUAGE "PortugueseBR"

LangString NEEDS_64 ${LANG_ENGLISH} "FoundryPlanner needs 64-bit Windows."
LangString NEEDS_64 ${LANG_PORTUGUESEBR} "O FoundryPlanner precisa do Windows de 64 bits."
LangString COMPILING ${LANG_ENGLISH} "Compiling the optimiser for this computer..."
LangString COMPILING ${LANG_PORTUGUESEBR} "Compilando o otimizador para este computador..."
LangString RUNNING ${LANG_ENGLISH} "FoundryPlanner is open. Close it, and press Retry. Nothing has been changed yet."
LangString RUNNING ${LANG_PORTUGUESEBR} "O FoundryPlanner está aberto. Feche-o e clique em Repetir. Nada foi alterado ainda."

; A program that runs cannot be opened for writing. Opening it changes nothing.
!macro WaitUntilClosed FILE
  ${DoWhile} ${FileExists} "${FILE}"
    ClearErrors
    FileOpen $0 "${FILE}" a
    ${IfNot} ${Errors}
      FileClose $0
      ${Break}
    ${EndIf}
    ${IfNot} ${Cmd} `MessageBox MB_ICONEXCLAMATION|MB_RETRYCANCEL "$(RUNNING)" /SD IDCANCEL IDRETRY`
      Abort
    ${EndIf}
  ${Loop}
!macroend

; Nothing goes until both programs are closed, and never a project that someone saved in this folder.
!macro RemoveProgram
  !insertmacro WaitUntilClosed "${PROGRAM}"
  !insertmacro WaitUntilClosed "$INSTDIR\foundryplanner.exe"
  Delete "${PROGRAM}"
  Delete "$INSTDIR\foundryplanner.exe"
  RMDir /r "$INSTDIR\_internal"
  RMDir /r "$INSTDIR\licences"
!macroend

!macro RefreshExplorer
  System::Call 'shell32::SHChangeNotify(i 0x08000000, i 0, p 0, p 0)'
!macroend

Section
  ${IfNot} ${RunningX64}
    MessageBox MB_ICONSTOP "$(NEEDS_64)" /SD IDOK
    Abort
  ${EndIf}
  !insertmacro RemoveProgram
  SetOutPath "$INSTDIR"
  File /r "${FOLDER}\*"
  DetailPrint "$(COMPILING)"
  nsExec::Exec '"$INSTDIR\foundryplanner.exe" prepare'
  Pop $0 ; if it failed, the first plan tries again
  WriteUninstaller "$INSTDIR\uninstall.exe"
  CreateShortcut "$SMPROGRAMS\FoundryPlanner.lnk" "${PROGRAM}"

  WriteRegStr HKCU "${CLASSES}\.fplan" "" "FoundryPlanner.Project"
  WriteRegStr HKCU "${CLASSES}\FoundryPlanner.Project" "" "FoundryPlanner"
  WriteRegStr HKCU "${CLASSES}\FoundryPlanner.Project\DefaultIcon" "" "${PROGRAM},0"
  WriteRegStr HKCU "${CLASSES}\FoundryPlanner.Project\shell\open\command" "" '"${PROGRAM}" "%1"'
  !insertmacro RefreshExplorer

  WriteRegStr HKCU "${UNINSTALL_KEY}" "DisplayName" "FoundryPlanner"
  WriteRegStr HKCU "${UNINSTALL_KEY}" "DisplayVersion" "${VERSION}"
  WriteRegStr HKCU "${UNINSTALL_KEY}" "DisplayIcon" "${PROGRAM}"
  WriteRegStr HKCU "${UNINSTALL_KEY}" "UninstallString" '"$INSTDIR\uninstall.exe"'
  WriteRegDWORD HKCU "${UNINSTALL_KEY}" "NoModify" 1
  WriteRegDWORD HKCU "${UNINSTALL_KEY}" "NoRepair" 1
SectionEnd

Section "Uninstall"
  !insertmacro RemoveProgram
  Delete "$INSTDIR\uninstall.exe"
  RMDir "$INSTDIR"
  Delete "$SMPROGRAMS\FoundryPlanner.lnk"
  DeleteRegKey HKCU "${CLASSES}\.fplan"
  DeleteRegKey HKCU "${CLASSES}\FoundryPlanner.Project"
  DeleteRegKey HKCU "${UNINSTALL_KEY}"
  !insertmacro RefreshExplorer
SectionEnd
