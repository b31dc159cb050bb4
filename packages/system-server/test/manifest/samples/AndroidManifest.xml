<?xml version="1.0" encoding="utf-8"?>
<manifest xmlns:android="http://schemas.android.com/apk/res/android" package="com.example.cafe">
  <uses-permission android:name="android.permission.FOREGROUND_SERVICE" />
  <permission android:name="${applicationId}.ORDER" android:protectionLevel="signature|privileged" />
  <application android:label="@string/name" android:permission="${applicationId}.ORDER">
    <service android:name=".Café" android:exported="true" android:process=":kitchen">
      <intent-filter android:priority="-5">
        <action android:name="com.example.cafe.BRÜHEN" />
        <category android:name="android.intent.category.DEFAULT" />
        <data android:scheme="menu" android:host="drinks" android:port="80" android:pathPattern="/€.*\\.txt" />
      </intent-filter>
    </service>
    <service android:name="Grinder" android:permission="" android:isolatedProcess="true" android:durable="true" />
    <activity android:name=".Menu" />
    <activity android:name="org.other.Bill" android:parentActivityName=".Menu" />
    <receiver android:name=".Bell" android:enabled="false" />
    <provider android:name=".Beans" android:authorities="${beans}" />
  </application>
</manifest>
