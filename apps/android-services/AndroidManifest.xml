<?xml version="1.0" encoding="utf-8"?>
<manifest xmlns:android="http://schemas.android.com/apk/res/android" package="com.example.androidservices">
    <uses-permission android:name="android.permission.FOREGROUND_SERVICE" />

    <application android:label="Android Services">
        <activity android:name=".MainActivity" android:exported="true">
            <intent-filter>
                <action android:name="android.intent.action.MAIN" />
                <category android:name="android.intent.category.LAUNCHER" />
            </intent-filter>
        </activity>
        <activity android:name=".StartedServiceActivity" android:parentActivityName=".MainActivity" />
        <activity android:name=".LocalBoundServiceActivity" android:parentActivityName=".MainActivity" />
        <activity android:name=".RemoteBoundServiceActivity" android:parentActivityName=".MainActivity" />
        <activity android:name=".NotificationActivity" android:parentActivityName=".MainActivity" />
        <activity android:name=".CopyActivity" android:parentActivityName=".MainActivity" />

        <service android:name=".StartedService" android:exported="false" />
        <service android:name=".LocalBoundService" android:exported="false" />
        <service android:name=".NotificationService" android:exported="false" />
        <service android:name=".ForegroundService" android:exported="false" android:process=":foreground" />
        <service android:name=".CleanupJob" android:permission="android.permission.BIND_JOB_SERVICE" />

        <service android:name=".RemoteBoundService" android:exported="true" android:process=":remote">
            <intent-filter>
                <action android:name="com.example.androidservices.GREET" />
            </intent-filter>
        </service>

        <service android:name=".PrimeService" android:exported="true" android:process=":remote" />
    </application>
</manifest>
