<?xml version="1.0" encoding="UTF-8"?>
<component type="desktop-application">
  <id>org.xtc.Panel</id>
  <name>xtc</name>
  <summary>Let the sound out of your speakers</summary>
  <metadata_license>CC0-1.0</metadata_license>
  <project_license>MIT</project_license>
  <developer_name>The xtc developers</developer_name>
  <description>
    <p>
      Each of your ears hears both loudspeakers, which traps the music between them. xtc cancels that
      crosstalk for one seat, for every program at once.
    </p>
    <ul>
      <li>Set it up with two tape measurements</li>
      <li>Let a webcam follow your head</li>
      <li>Measure your own head with a headset’s microphone</li>
    </ul>
  </description>
  <launchable type="desktop-id">org.xtc.Panel.desktop</launchable>
  <provides>
    <binary>xtc-panel</binary>
  </provides>
  <requires>
    <display_length compare="ge">360</display_length>
  </requires>
  <supports>
    <control>keyboard</control>
    <control>pointing</control>
  </supports>
  <content_rating type="oars-1.1"/>
  <releases>
    <release version="0.1.2" date="2026-12-20"/>
    <release version="0.1.1" date="2026-12-19"/>
  </releases>
</component>
