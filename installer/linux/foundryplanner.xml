<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-foundryplanner">
    <comment>FoundryPlanner project</comment>
    <comment xml:lang="pt_BR">Projeto do FoundryPlanner</comment>
    <sub-class-of type="application/json"/>
    <icon name="foundryplanner"/>
    <glob pattern="*.fplan"/>
  </mime-type>
</mime-info>
